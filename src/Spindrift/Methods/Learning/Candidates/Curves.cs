using MathNet.Numerics.LinearAlgebra;
using Spindrift.Equations;

namespace Spindrift;

/// <summary>
/// A model of one state in place of the one so far, whose dynamics and readings are tables. It suits noise so strong that the
/// belief has several modes, which no Gaussian filter can fit.
/// </summary>
internal sealed class Curves : ICandidate
{
    private const int MostRows = 5000, LongestRun = 1000, ScreeningRounds = 25, Rounds = 250;

    /// <summary>Readings that change, or miss a free run, by less of their spread have too little noise for the grid.</summary>
    private const double LeastNoise = 0.3;

    public string Name => "1 state, with curves of any shape";

    public bool IsCostly => true;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        if (fit.Latent is not { System.RunError: > LeastNoise, Data: { Change: > LeastNoise } data }
            || !(fitter.Options.ChoosesLatent || fit.Latent.Linear[0].States == 1))
        {
            return null;
        }

        Sequence[] runs = [.. data.Windows(Predicted.OneStep, LongestRun, 0, MostRows).Select(window => window.Rows)];
        GridFit Run(GridFit grid, int rounds)
        {
            fitter.Stages.Minimise(fitter.Named("curves"), fitter.Stages.Shortened(rounds), () => grid.HasSettled, grid.Step);
            return grid;
        }

        GridFit[] starts = [.. GridFit.Starts(data).Select(start => Run(new(start, runs), ScreeningRounds))];
        GridFit best = Run(starts.MinBy(start => double.IsNaN(start.Loss) ? double.MaxValue : start.Loss)!, Rounds);
        return double.IsFinite(best.Loss) ? new(Written(best.System, data), Draft: null) : null;
    }

    private static SpecifiedModel Written(GridSystem system, LatentRuns data)
    {
        Columns columns = Intake.WithLatent(data.Names.Columns, 1);
        (string state, Scaling readings, Scaling actions) = (columns.States[0], data.Units.Observations, data.Units.Actions);
        List<ParameterSpecification> parameters = [];
        string Table(string name, IEnumerable<double> values)
        {
            parameters.Add(new(data.Unused(name), [.. values])
            {
                Shape = [GridSystem.Knots],
                At = [[-GridSystem.Reach, GridSystem.Reach]],
            });
            return $"{parameters[^1].Name}({state})";
        }

        double[] slopes = Series.Zip(system.ActionWeights, actions.Scales, (weight, scale) => weight / scale);
        double offset = Series.Zip(slopes, actions.Offsets, (slope, centre) => slope * centre).Sum();
        string next = Table("next", system.Dynamics.Select(value => value - offset));
        foreach ((int index, string action) in columns.Actions.Index())
        {
            parameters.Add(new(data.Unused($"gain_{index + 1}"), [slopes[index]]));
            next += $" + {parameters[^1].Name} * {EquationTokens.Quoted(action)}";
        }

        string read = string.Concat(columns.Observations.Select((name, column) => $"{EquationTokens.Quoted(name)} = "
            + Table($"reading_{column + 1}", system.Readings[column].Select(
                value => readings.Offsets[column] + readings.Scales[column] * value)) + "\n"));
        static PartSpecification Part(Role role, string text, IEnumerable<double> deviations) => new("equations")
        {
            Equations = new($"{role.Name()}.equations", text),
            Covariance = CreateMatrix.DenseOfDiagonalArray<double>([.. deviations.Select(deviation => deviation * deviation)]),
            Learn = ["variances"],
        };

        return SpecifiedModel.Build(data.Names with
        {
            Columns = columns,
            Method = Method.NfDpf,
            Filter = FilterKind.Particle,
            Initial =
                new("gaussian") { Offset = CreateVector.Dense<double>(1), Covariance = CreateMatrix.DenseIdentity<double>(1) },
            Dynamics = Part(Role.Dynamics, $"{state}' = {next}\n", [system.ProcessDeviation]),
            Measurement = Part(Role.Measurement, read, system.NoiseDeviations.Zip(readings.Scales, (own, scale) => own * scale)),
            Parameters = parameters,
            Range = data.RangeWith([-GridSystem.Reach], [GridSystem.Reach]),
        }, data.Units with { States = Scaling.None(1) });
    }
}
