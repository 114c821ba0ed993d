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

    /// <summary>What the equations call the interval, counted in time steps. A column may have taken the usual name.</summary>
    public string Steps =>
        Table.Has("steps") ? $"(dt / {Equation.Number(Columns.TimeStep is > 0 and var step ? step : 1)})" : "steps";

    [GeneratedRegex(@"\W+")]
    private static partial Regex Signs { get; }

    public ImmutableDictionary<string, Equation> Part(Role role) => role == Role.Dynamics ? Dynamics : Measurement;

    /// <summary>What a part's equations set, in order.</summary>
    public IReadOnlyList<string> Outputs(Role role) => role == Role.Dynamics ? States : Readings;

    /// <summary>The rows as a part's equations see them.</summary>
    public RowTable Inputs(Role role) => role == Role.Dynamics ? Table.Before(States) : Table;

    /// <summary>Those of a part's outputs that are one orientation.</summary>
    public IReadOnlyList<string> Quaternion(Role role) =>
        role == Role.Dynamics ? Columns.Quaternion : Linear.Measurement.Quaternion;

    public Draft With(Role role, string output, Equation equation) => role == Role.Dynamics
        ? this with { Dynamics = Dynamics.SetItem(output, equation) }
        : this with { Measurement = Measurement.SetItem(output, equation) };

    public Draft WithLocal(string name, Equation equation) =>
        With(Role.Dynamics, name, equation) with { Locals = Locals.Add(name) };

    public Draft With(HiddenState state, Equation dynamics) => With(Role.Dynamics, state.Name, dynamics) with
    {
        Hidden = Hidden.Add(state),
        Table = Table.With(state.Name, state.StandIn is { } standIn ? Table.Compute(standIn) : new double[Table.Count]),
    };

    /// <summary>Adds a hidden error that scatters about zero, and fades.</summary>
    /// <param name="name">Its name.</param>
    /// <param name="variance">Its variance.</param>
    /// <param name="span">The steps that it fades over.</param>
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
        IEnumerable<string> read = Dynamics.Values.Concat(Measurement.Values)
            .SelectMany(equation => equation.Terms).SelectMany(each => each.Term.Factors);
        string[] unread = [.. states.Select(state => state.Name).Except(read)];
        return this with
        {
            Hidden = Hidden.RemoveAll(state => unread.Contains(state.Name)),
            Dynamics = Dynamics.RemoveRange(unread),
            Table = Table.Without(unread),
        };
    }

    /// <summary>A sequence with a stand-in for each hidden state.</summary>
    public Sequence Widened(Sequence sequence)
    {
        double[][] values = [.. Hidden.Select(state => state.StandIn?.Invoke(sequence) ?? new double[sequence.Length])];
        double[] Row(double[] state, int step) => [.. state, .. values.Select(own => own[step])];
        return Hidden.IsEmpty ? sequence : sequence with { States = sequence.States?.Select(Row).ToArray() };
    }

    /// <summary>A name for a parameter or a hidden state that belongs to a column, and that nothing else has.</summary>
    public string NameFor(string column, string suffix)
    {
        // Columns that differ only in their signs are told apart by their number.
        string stem = Signs.Replace(column, "_");
        int number = 1 + Array.IndexOf([.. Columns.States, .. Columns.Observations, .. Columns.Actions], column);
        bool isPlain = stem == column && (char.IsLetter(stem[0]) || stem[0] == '_') && (stem.Length < 40 || number == 0);
        string name = isPlain ? $"{stem}_{suffix}" : $"_{stem[..Math.Min(stem.Length, 40)]}_{number}_{suffix}";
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

    /// <summary>The place of one of the user's states.</summary>
    public int RowOf(string state) => Columns.States.ToList().IndexOf(state);

    public double ScaleOf(string state) => Units.States.Scales[RowOf(state)];

    public string Radians(string angle) =>
        Columns.Degrees.Contains(angle) ? $"radians({EquationTokens.Quoted(angle)})" : EquationTokens.Quoted(angle);

    /// <summary>A column, less its centre if that is far from zero, so that its products keep their digits.</summary>
    public string Centred(string name)
    {
        (Scaling units, int row) = RowOf(name) >= 0
            ? (Units.States, RowOf(name))
            : (Units.Actions, Columns.Actions.ToList().IndexOf(name));
        bool isFar = row >= 0 && Math.Abs(units.Offsets[row]) > 3 * units.Scales[row];
        return isFar ? $"({Equation.Minus(EquationTokens.Quoted(name), units.Offsets[row])})" : EquationTokens.Quoted(name);
    }
}
