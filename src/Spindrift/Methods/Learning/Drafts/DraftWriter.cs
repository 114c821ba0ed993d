using MathNet.Numerics.LinearAlgebra;
using Spindrift.Equations;

namespace Spindrift;

/// <summary>Writes a draft out as a specification, such as a user could have written.</summary>
internal sealed class DraftWriter(Draft draft)
{
    private readonly List<ParameterSpecification> parameters = [];

    public (ModelSpecification Model, Units Units) Write()
    {
        (double Mean, double Deviation)[] hidden = [.. draft.Hidden.Select(state => state.StandIn is null
            ? (0, state.Deviation)
            : (Series.Mean(draft.Table[state.Name]), Series.Deviation(draft.Table[state.Name]) + 1e-12))];
        ModelSpecification linear = draft.Linear;
        PartSpecification dynamics = Part(Role.Dynamics), measurement = Part(Role.Measurement);
        Vector<double> Inserted(Vector<double> range, Func<double[], double> extreme, int sign) => CreateVector.DenseOfEnumerable(
        [
            .. range.Take(linear.States.Count),
            .. draft.Hidden.Select(state => extreme(Series.Sorted(draft.Table[state.Name])) + sign * 3 * state.Deviation),
            .. range.Skip(linear.States.Count),
        ]);
        Scaling units = draft.Units.States;
        return (linear with
        {
            Method = Method.NfDpf,
            Filter = draft.InitialLines.IsEmpty ? FilterKind.Gaussian : FilterKind.Particle,
            HiddenStates = [.. draft.Hidden.Select(state => state.Name)],
            Initial = Initial(hidden),
            Dynamics = dynamics,
            Measurement = measurement with
            {
                Ignored = linear.Measurement.Ignored,
                Quaternion = linear.Measurement.Quaternion,
                Sensors = linear.Measurement.Sensors,
            },
            Parameters = [.. parameters.DistinctBy(parameter => parameter.Name)],
            Range = linear.Range! with
            {
                Low = Inserted(linear.Range.Low, Enumerable.Min, -1),
                High = Inserted(linear.Range.High, Enumerable.Max, 1),
            },
        }, draft.Units with
        {
            States =
                new([.. units.Offsets, .. hidden.Select(_ => 0.0)], [.. units.Scales, .. hidden.Select(own => own.Deviation)]),
        });
    }

    private PartSpecification Initial((double Mean, double Deviation)[] hidden)
    {
        PartSpecification known = draft.Linear.Initial;
        Vector<double> mean = CreateVector.Dense<double>([.. known.Offset!, .. hidden.Select(own => own.Mean)]);
        Matrix<double> covariance = CreateMatrix.DenseOfDiagonalArray(
            [.. known.Covariance!.Diagonal(), .. hidden.Select(own => own.Deviation * own.Deviation)]);
        covariance.SetSubMatrix(0, 0, known.Covariance);
        if (draft.InitialLines.IsEmpty)
            return known with { Offset = mean, Covariance = covariance };
        string Normal(int row) =>
            $"normal({Equation.Number(mean[row], 12)}, {Equation.Number(Math.Sqrt(covariance[row, row]), 3)})";
        IEnumerable<string> lines = draft.States.Select((name, row) =>
            draft.InitialLines.GetValueOrDefault(name) ?? $"{EquationTokens.Quoted(name)} ~ {Normal(row)}");
        return new("equations") { Equations = new("initial.equations", string.Concat(lines.Select(line => line + "\n"))) };
    }

    private PartSpecification Part(Role role)
    {
        Equation[] equations = [.. draft.Outputs(role).Select(output => draft.Part(role)[output])];
        bool draws = equations.Any(equation => (equation.Lines ?? equation.Spread) is not null);
        IEnumerable<string> locals = role == Role.Dynamics
            ? draft.Locals.Select(local => $"{local} = {Mean(role, local, draft.Dynamics[local])}")
            : [];
        string[] lines = [.. locals, .. draft.Outputs(role).Select(output => Line(role, output, draws))];
        string[] curved = [.. equations.SelectMany(equation => equation.Terms).Where(each => !each.Term.IsLinear)
            .SelectMany(each => each.Term.States)];
        Matrix<double>? covariance = draws ? null : DraftNoise.Covariance(draft, role);
        return new("equations")
        {
            Equations = new($"{role.Name()}.equations", string.Join('\n', lines) + "\n"),
            Covariance = covariance,
            Learn = covariance is null ? [] : covariance.StrictlyLowerTriangle().L1Norm() == 0 ? ["variances"] : ["covariance"],
            Inputs = curved is [] ? null : [.. draft.States.Intersect(curved)],
        };
    }

    private string Line(Role role, string output, bool draws)
    {
        Equation equation = draft.Part(role)[output];
        string name = EquationTokens.Quoted(output) + (role == Role.Dynamics ? "'" : "");
        parameters.AddRange(equation.Parameters);
        if (equation.Lines is { } lines)
            return lines;
        string mean = Mean(role, output, equation);
        if (double.IsFinite(equation.Bounds.Low))
            mean = $"max({mean}, {Equation.Number(equation.Bounds.Low)})";
        if (double.IsFinite(equation.Bounds.High))
            mean = $"min({mean}, {Equation.Number(equation.Bounds.High)})";
        if (!draws || equation.Variance == 0)
            return $"{name} = {mean}";
        parameters.Add(new(draft.NameFor(output, "sd"), [Math.Sqrt(equation.Variance)]) { Min = 0 });
        string?[] factors = [parameters[^1].Name, equation.Spread, role == Role.Dynamics ? $"sqrt({draft.Steps})" : null];
        return $"{name} ~ normal({mean}, {string.Join(" * ", factors.OfType<string>())})";
    }

    private string Mean(Role role, string output, Equation equation)
    {
        if (equation.Terms.Count == 0)
            return equation.Form;
        string list = draft.NameFor(output, "k");
        parameters.Add(new(list, [.. equation.Terms.Select(each => each.Coefficient)]) { Shape = [equation.Terms.Count] });
        string sum = string.Join(" + ", equation.Terms.Select((each, index) =>
            $"{list}[{index + 1}]" + (each.Term.Degree == 0 ? "" : $" * {each.Term.Text}")));
        if (role == Role.Dynamics)
            sum = $"{(equation.Terms.Count == 1 ? sum : $"({sum})")} * {Span(output, equation)}";
        return equation.Form == "0" ? sum : $"{equation.Form} + {sum}";
    }

    /// <summary>How many steps' change an interval makes. A state that decays comes to rest, however long it is.</summary>
    private string Span(string state, Equation equation)
    {
        double decay = equation.Terms.Where(each => each.Term.Text == draft.Centred(state)).Sum(each => -each.Coefficient);
        double kept = Math.Round(1 - Math.Min(decay, 0.99), 3);
        return kept < 1 ? $"(1 - {Equation.Number(kept)}^{draft.Steps}) / {Equation.Number(1 - kept, 12)}" : draft.Steps;
    }
}
