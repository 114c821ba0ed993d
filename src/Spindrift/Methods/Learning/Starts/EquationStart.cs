using System.Globalization;
using MathNet.Numerics.LinearAlgebra;
using Spindrift.Equations;

namespace Spindrift;

/// <summary>Gives what a specification with equations leaves out a first value from the data, and chooses its units.</summary>
internal sealed class EquationStart(Corpus corpus, ModelSpecification names)
{
    /// <summary>The first guess of a hidden state's noise in one step, as a share of its initial spread.</summary>
    private const double HiddenNoise = 0.01;

    private readonly Units surveyed = Survey.UnitsOf(corpus, names);

    /// <summary>For each state, whether the data has it.</summary>
    public bool[] IsKnown { get; } =
        [.. Survey.Counts(corpus, names.States.Count, run => run.States ?? []).Select(count => count > 1)];

    /// <summary>The states whose start had to be made up.</summary>
    public List<string> Guessed { get; } = [];

    /// <param name="byLeastSquares">The specification with a linear model's values filled in, for parts of other kinds.</param>
    public (ModelSpecification Model, Units Units) Complete(Func<ModelSpecification> byLeastSquares)
    {
        ModelSpecification model = names with { Initial = Initial(names), Range = names.Range ?? Ranges.Of(corpus, names) };
        (string[] missing, Lazy<ModelSpecification> linear) = ([.. SpecificationRules.Missing(model)], new(byLeastSquares));
        PartSpecification Filled(string name, Func<ModelSpecification, PartSpecification> part) =>
            part(part(model).Equations is null && missing.Any(key => key.Split('.')[0] == name) ? linear.Value : model);
        model = model with
        {
            Initial = Filled("initial", each => each.Initial),
            Dynamics = Filled("dynamics", each => each.Dynamics),
            Measurement = Filled("measurement", each => each.Measurement),
        };
        Scaling prior = EquationUnits.Of(model).States, known = surveyed.States;
        Units units = SpecifiedUnits.Constrain(model, surveyed with
        {
            States = new(
                [.. IsKnown.Select((has, row) => (has ? known : prior).Offsets[row])],
                [.. IsKnown.Select((has, row) => (has ? known : prior).Scales[row])]),
        });
        double[] moves = Changes(model.States.Count, run => run.States ?? []);
        double[] flicker = Changes(model.Observations.Count, run => run.Observations);
        if (model.StateAngles.Quaternion?.Rows is { } turn)
            Array.ForEach(turn, row => moves[row] = turn.Max(other => moves[other]));
        return (model with
        {
            Dynamics = WithNoise(model.Dynamics, moves.Select((own, at) => IsKnown[at] ? own : HiddenNoise * prior.Scales[at])),
            // With true states the fit begins without a filter, where noise that is too wide does no harm.
            Measurement = WithNoise(model.Measurement, IsKnown.Contains(true) ? surveyed.Observations.Scales : flicker),
        }, units);
    }

    private static PartSpecification WithNoise(PartSpecification part, IEnumerable<double> deviations) =>
        part is not { Equations: not null, Covariance: null, IsDrawn: false } ? part : part with
        {
            Covariance = CreateMatrix.DenseOfDiagonalArray([.. deviations.Select(deviation => deviation * deviation)]),
            Learn = part.Learn.Count > 0 ? part.Learn : ["variances"],
        };

    private double[] Changes(int columns, Func<Sequence, double[][]> rows) =>
        Survey.ScalingOf(corpus, columns, run => Survey.Changes(rows(run))).Scales;

    /// <summary>States that nothing is said of may start anywhere that the data has been.</summary>
    private PartSpecification Initial(ModelSpecification model)
    {
        PartSpecification given = model.Initial;
        if (given is not ({ Equations: not null } or { Kind: "gaussian", Offset: null, Covariance: null, Flows: [] }))
            return given;
        PartEquations? written = new ModelEquations(model).Initial;
        Scaling truth = Survey.ScalingOf(corpus, IsKnown.Length, run => run.States ?? []);
        List<string> lines = [];
        foreach ((int row, string name) in model.States.Index().Where(state => written?.Sets(state.Index) != true))
        {
            (double mean, double deviation) = model.StateAngles.Contains(row) ? (0, 1.8 * model.StateAngles.ScaleOf(row))
                : model.StateAngles.Quaternion is { } turn && turn.Contains(row) ? (row == turn.Rows[0] ? 1 : 0, 1)
                : IsKnown[row] ? (truth.Offsets[row], 1.5 * truth.Scales[row])
                : (0, IsKnown.Contains(true) ? 1 : ReadingSize);
            if (!IsKnown[row] && !model.StateAngles.IsRotation(row))
                Guessed.Add(name);
            string shown = EquationTokens.Quoted(name);
            lines.Add(string.Create(CultureInfo.InvariantCulture, $"{shown} ~ normal({mean:G12}, {deviation:G3})\n"));
        }

        // After the user's lines, so that those keep their numbers.
        string own = given.Equations?.Text is { } text && lines.Count > 0 ? text.TrimEnd() + "\n" : given.Equations?.Text ?? "";
        return new("equations") { Equations = new("initial.equations", own + string.Concat(lines)) };
    }

    private double ReadingSize =>
        surveyed.Observations.Offsets.Zip(surveyed.Observations.Scales, (centre, spread) => Math.Abs(centre) + spread)
            .Append(1).Max();
}
