using MathNet.Numerics.LinearAlgebra;

namespace Spindrift.Experiments;

/// <summary>The paper's disk localisation, scored over all 50 steps.</summary>
internal sealed class DiskTask(Settings settings) : ImageTask(settings)
{
    private const int Half = 64;

    private static readonly Dictionary<string, double> Printed = new()
    {
        ["nf-dpf"] = 3.62,
        ["nf-dpf-d"] = 5.65,
        ["nf-dpf-p"] = 5.21,
        ["nf-dpf-m"] = 3.81,
        ["aesmc"] = 5.85,
        ["aesmc-bootstrap"] = 6.35,
        ["pfrnn"] = 6.12,
        ["pfnet"] = 5.34,
        ["deep-ssm"] = 5.91,
    };

    public override string Name => "disk";

    public override string Title => $"Disk localisation, RMSE in pixels, {Scored}";

    public override IReadOnlyList<Metric> Metrics =>
        [Metric.Rmse, Metric.RmsePerCoordinate, Metric.EffectiveSize, EncoderSeconds, FilterSeconds];

    public override IReadOnlyList<string> Methods => [.. Printed.Keys];

    public override Budget Budget => new(Encoder: 3600, Filter: 100, Paper: 1150);

    public override ModelSpecification Blind => new()
    {
        Columns = DiskSimulator.Columns,
        Initial = new("uniform") { Low = CreateVector.Dense<double>(2, -Half), High = CreateVector.Dense<double>(2, Half) },
        Dynamics = new("random-walk")
        {
            ActionMatrix = CreateMatrix.DenseIdentity<double>(2),
            Covariance =
                CreateMatrix.DenseDiagonal(2, Math.Pow(double.Hypot(DiskSimulator.ActionNoise, DiskSimulator.PositionNoise), 2)),
            Learn = Settings.Profile == Profile.Paper ? [] : ["action_matrix", "variances"],
        },
    };

    public override double? Published(string method, Metric metric) =>
        metric == Metric.Rmse && Printed.TryGetValue(method, out double rmse) ? rmse : null;

    public override double Criterion(double[] squaredErrors) => Math.Sqrt(squaredErrors.Average());

    protected override Sequence[] Make(Split split, ulong key) =>
        Simulate(split, key, training: 500, held: 50, random => new DiskSimulator(2 * Half).Simulate(50, random));

    protected override Snapshots Picture(string name, Sequence sequence, Outcome outcome) =>
        new(name, sequence, outcome, new(-Half, -Half, Half, Half));
}
