using System.Collections.Immutable;
using System.Text.RegularExpressions;
using Spindrift.Equations;

namespace Spindrift;

/// <summary>A model as equations that candidates can add to, with the rows that they are fitted on.</summary>
/// <param name="Linear">The linear-Gaussian start, with no hidden states.</param>
/// <param name="Units">Its units.</param>
/// <param name="Table">The training rows, with a column for each hidden state.</param>
internal sealed partial record Draft(ModelSpecification Linear, Units Units, RowTable Table)
{
    /// <summary>Past so many states and actions, or readings, equations would be too long to read, and too slow to find.</summary>
    private const int MostInputs = 24, MostReadings = 96;

    /// <summary>
    /// A few passes through each place let a term learn one pass's errors by heart. So one that reads a wandering state must
    /// explain more than others, and far more where the equation would otherwise hold in any place.
    /// </summary>
    private const double WanderingPrice = 0.015, PlainWanderingPrice = 0.15;

    public Columns Columns => Linear.Columns;

    public ImmutableList<HiddenState> Hidden { get; init; } = [];

    /// <summary>Values that the dynamics compute before the states, in order. Their equations stand among the states'.</summary>
    public ImmutableList<string> Locals { get; init; } = [];

    public ImmutableDictionary<string, Equation> Dynamics { get; init; } = [];

    public ImmutableDictionary<string, Equation> Measurement { get; init; } = [];

    /// <summary>For the states that do not start from a Gaussian, the lines that draw them.</summary>
    public ImmutableDictionary<string, string> InitialLines { get; init; } = [];

    public IReadOnlyList<string> States => [.. Columns.States, .. Hidden.Select(state => state.Name)];

    /// <summary>The observations that the model explains.</summary>
    public IReadOnlyList<string> Readings => [.. Columns.Observations.Except(Linear.Measurement.Ignored)];

    /// <summary>What the equations call the interval, counted in time steps.</summary>
    public string Steps => Table.Has("steps") ? $"(dt / {Equation.Number(Columns.TimeStep is > 0 and var step ? step : 1)})" : "steps";

    [GeneratedRegex(@"\W+")]
    private static partial Regex Signs { get; }

    /// <summary>The linear start written out; null if the model is too large for that.</summary>
    public static Draft? Of(ModelSpecification linear, Units units, Corpus rows)
    {
        Columns columns = linear.Columns;
        if (columns.States.Count + columns.Actions.Count > MostInputs || columns.Observations.Count > MostReadings
            || columns.Observations.Intersect([.. columns.States, .. columns.Actions]).Any())
        {
            return null;
        }

        var draft = new Draft(linear, units, RowTable.Of(rows, columns));
        // Each equation starts with every linear term, and loses only those that it can do without.
        ImmutableDictionary<string, Equation> Dense(Role role, Func<string, string> form) =>
            new FeatureLibrary(draft, role).Linear() is var terms
                ? draft.Outputs(role).ToImmutableDictionary(name => name, name => new Equation(form(name)) { Terms = [.. terms.Select(term => (term, 0.0))] })
                : [];
        draft = draft with { Dynamics = Dense(Role.Dynamics, EquationTokens.Quoted), Measurement = Dense(Role.Measurement, draft.PlainReading) };
        return draft.Refitted(Role.Dynamics, library => library.Linear(), 1).Refitted(Role.Measurement, library => library.Linear(), 1);
    }

    public ImmutableDictionary<string, Equation> Part(Role role) => role == Role.Dynamics ? Dynamics : Measurement;

    /// <summary>What a part's equations set, in order.</summary>
    public IReadOnlyList<string> Outputs(Role role) => role == Role.Dynamics ? States : Readings;

    public Draft With(Role role, string output, Equation equation) => role == Role.Dynamics
        ? this with { Dynamics = Dynamics.SetItem(output, equation) }
        : this with { Measurement = Measurement.SetItem(output, equation) };

    public Draft WithLocal(string name, Equation equation) => With(Role.Dynamics, name, equation) with { Locals = Locals.Add(name) };

    public Draft With(HiddenState state, Equation dynamics) => With(Role.Dynamics, state.Name, dynamics) with
    {
        Hidden = Hidden.Add(state),
        Table = Table.With(state.Name, state.StandIn is { } standIn ? Table.Compute(standIn) : new double[Table.Count]),
    };

    /// <summary>Adds a hidden error that has this variance about zero, and fades over so many steps.</summary>
    /// <param name="name">Its name.</param>
    /// <param name="variance">Its variance.</param>
    /// <param name="span">The steps.</param>
    /// <param name="likeErrors">Errors that are correlated with others as its own noise is; empty for none.</param>
    public Draft WithFading(string name, double variance, double span, double[] likeErrors) => With(
        new HiddenState(name, StandIn: null) { Deviation = Math.Sqrt(variance) },
        new($"{name} * exp(-{Steps} / {NameFor(name, "steps")})")
        {
            Parameters = [new(NameFor(name, "steps"), [span]) { Min = 0 }],
            IsFinal = true,
            Variance = variance * (1 - Math.Exp(-2 / span)),
            Errors = likeErrors,
        });

    /// <summary>Drops those of some hidden states that no term reads.</summary>
    public Draft WithoutUnread(IEnumerable<HiddenState> states)
    {
        string[] factors = [.. Dynamics.Values.Concat(Measurement.Values).SelectMany(equation => equation.Terms)
            .SelectMany(each => Signs.Split(each.Term.Text))];
        HiddenState[] unread = [.. states.Where(state => !factors.Contains(state.Name))];
        return this with
        {
            Hidden = Hidden.RemoveRange(unread),
            Dynamics = Dynamics.RemoveRange(unread.Select(state => state.Name)),
            Table = Table.Without(unread.Select(state => state.Name)),
        };
    }

    /// <summary>Chooses the terms of a part's equations anew, from products of so many features at most.</summary>
    public Draft Refitted(Role role, Func<FeatureLibrary, Feature[]> features, int mostDegree)
    {
        Feature[] offered = features(new(this, role));
        return Outputs(role).Where(output => !Part(role)[output].IsFinal).Aggregate(this, (draft, output) =>
        {
            // No sum of terms is the same for q and -q.
            bool isQuaternion = Columns.Quaternion.Contains(output) || Linear.Measurement.Quaternion.Contains(output);
            Equation equation = Part(role)[output];
            double[] left = Unexplained(role, output, equation);
            equation = isQuaternion ? (equation with { Terms = [] }).Missing(left) : Fitted(role, equation, left, offered, mostDegree);
            return draft.With(role, output, role == Role.Dynamics ? Confined(output, equation) : equation);
        });
    }

    /// <summary>An equation with the terms that best explain what its form leaves.</summary>
    public Equation Fitted(Role role, Equation equation, double[] unexplained, Feature[] features, int mostDegree)
    {
        // The noise of a change grows with its interval, as a random walk's does.
        double[] spans = role == Role.Dynamics ? Table.Intervals : Array.ConvertAll(Table.Intervals, _ => 1.0);
        bool isPlain = equation is { Form: not "0", Parameters: [] };
        ((Feature, double)[] terms, double[] errors) = SparseRegression.Fit(
            Series.Zip(unexplained, spans, (value, span) => value / span), spans, new(features, mostDegree)
            {
                Start = [.. equation.Terms.Select(each => each.Term)],
                WanderingPrice = role == Role.Dynamics || isPlain ? PlainWanderingPrice : WanderingPrice,
            });
        return (equation with { Terms = terms }).Missing(Series.Zip(errors, spans, (error, span) => error * Math.Sqrt(span)));
    }

    /// <summary>A sequence with a stand-in for each hidden state.</summary>
    public Sequence Widened(Sequence sequence)
    {
        double[][] values = [.. Hidden.Select(state => state.StandIn?.Invoke(sequence) ?? new double[sequence.Length])];
        return Hidden.IsEmpty ? sequence : sequence with
        {
            States = sequence.States?.Select((state, step) => (double[])[.. state, .. values.Select(own => own[step])]).ToArray(),
        };
    }

    /// <summary>A name for a parameter or a hidden state that belongs to a column, and that nothing else has.</summary>
    public string NameFor(string column, string suffix)
    {
        // Columns that differ only in their signs are told apart by their number.
        string stem = Signs.Replace(column, "_");
        string[] all = [.. States, .. Columns.Observations, .. Columns.Actions];
        string name = stem == column && !char.IsDigit(stem[0]) && stem.Length < 60 ? $"{stem}_{suffix}"
            : $"_{stem[..Math.Min(stem.Length, 40)]}_{Array.IndexOf(all, column) + 1}_{suffix}";
        while (Table.Has(name))
            name += "_";
        return name;
    }

    /// <summary>A full turn in a column's units; 0 if it is no angle.</summary>
    public double PeriodOf(string name) => Columns.Degrees.Contains(name) ? 360 : Columns.Angles.Contains(name) ? Math.Tau : 0;

    public bool IsRotation(string name) => PeriodOf(name) > 0 || Columns.Quaternion.Contains(name);

    /// <summary>Whether a state has no values to fit terms to.</summary>
    public bool IsUnfitted(string name) => Hidden.Exists(state => state.Name == name && state.StandIn is null);

    public bool Wanders(string name) => Columns.States.Contains(name) && Linear.Dynamics.Inputs?.Contains(name) == false;

    public double ScaleOf(string state) => Units.States.Scales[Columns.States.ToList().IndexOf(state)];

    public string Radians(string angle) =>
        Columns.Degrees.Contains(angle) ? $"radians({EquationTokens.Quoted(angle)})" : EquationTokens.Quoted(angle);

    /// <summary>A column, less its centre if that is far from zero, so that its products keep their digits.</summary>
    public string Centred(string name)
    {
        int row = Columns.States.Concat(Columns.Actions).ToList().IndexOf(name);
        double[] centres = [.. Units.States.Offsets, .. Units.Actions.Offsets], scales = [.. Units.States.Scales, .. Units.Actions.Scales];
        bool isFar = row >= 0 && Math.Abs(centres[row]) > 3 * scales[row];
        return Equation.Minus(EquationTokens.Quoted(name), isFar ? centres[row] : 0);
    }

    /// <summary>Products of states can explode beyond the data, so a state that they move is kept within a few times its range.</summary>
    private Equation Confined(string state, Equation equation)
    {
        if (IsRotation(state) || Wanders(state) || equation.Terms.All(each => each.Term.IsLinear || each.Term.States is []))
            return equation;
        double[] values = Series.Sorted(Table[state]);
        (double range, double unit) = (values[^1] - values[0], Math.Pow(10, Math.Floor(Math.Log10(values[^1] - values[0]))));
        return equation with { Bounds = (Math.Floor((values[0] - range) / unit) * unit, Math.Ceiling((values[^1] + range) / unit) * unit) };
    }

    private double[] Unexplained(Role role, string output, Equation equation)
    {
        RowTable inputs = role == Role.Dynamics ? Table.Before(States) : Table;
        double[] form = inputs.Compile(equation.Form, equation.Parameters)([.. equation.Parameters.SelectMany(each => each.Values)]);
        IReadOnlyList<string> parts = role == Role.Dynamics ? Columns.Quaternion : Linear.Measurement.Quaternion;
        double[] values = Table[output];
        if (parts.Contains(output))
        {
            double Agreement(int row) => parts.Zip(Columns.Quaternion).Sum(pair => Table[pair.First][row] * inputs[pair.Second][row]);
            values = [.. values.Select((value, row) => Agreement(row) < 0 ? -value : value)];
        }

        return Series.Unrolled(Series.Zip(values, form, (value, mean) => value - mean), PeriodOf(output));
    }

    /// <summary>The states that the linear start found a sensor to read as they are.</summary>
    private string PlainReading(string reading)
    {
        int column = Columns.Observations.ToList().IndexOf(reading);
        return string.Join(" + ", Columns.States.Select((name, row) => (Name: name, Slope: Math.Round(Linear.Measurement.Matrix![column, row], 9)))
            .Where(state => state.Slope != 0 && (IsRotation(state.Name) || state.Slope == Math.Round(state.Slope)))
            .Select(state => (state.Slope == 1 ? "" : $"{Equation.Number(state.Slope, 12)} * ") + EquationTokens.Quoted(state.Name))
            .DefaultIfEmpty("0"));
    }
}
