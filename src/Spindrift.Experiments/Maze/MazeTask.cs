using System.Security.Cryptography;
using MathNet.Numerics.LinearAlgebra;
using SkiaSharp;
using Spindrift.IO;

namespace Spindrift.Experiments;

/// <summary>
/// The paper's robot localisation, scored at the last step: in our own mazes, or with --data in the original ones.
/// </summary>
internal sealed class MazeTask : ImageTask
{
    private const int Training = 900, HeldOut = 100;

    private static readonly Dictionary<string, double[]> Printed = new()
    {
        ["nf-dpf"] = [46.1, 103.2, 182.2],
        ["aesmc"] = [52.1, 109.2, 201.3],
        ["aesmc-bootstrap"] = [56.5, 115.6, 220.6],
        ["pfrnn"] = [54.1, 125.1, 210.5],
        ["pfnet"] = [51.4, 120.3, 212.1],
        ["deep-ssm"] = [61.0, 114.0, 203.0],
    };

    private readonly MazePlan plan;

    public MazeTask(Settings settings) : base(settings with { Maze = settings.Maze ?? 1 }) => plan = new(Number);

    public override string Name => $"maze-{Number}";

    public override string Title =>
        $"Maze {Number} ({(Settings.Data is null ? "simulated here, not the paper's" : "recorded")}), {Scored}";

    public override IReadOnlyList<Metric> Metrics =>
        [LastStep, Lost, Unaided, Metric.Rmse, Metric.EffectiveSize, EncoderSeconds, FilterSeconds];

    public override IReadOnlyList<string> Methods => [.. Printed.Keys];

    public override string Fingerprint => field ??= Settings.Data is null ? "" : Hash("train") + Hash("test");

    public override Budget Budget => new(Encoder: 3000 * Number, Filter: 60, Paper: 500);

    public override double Jumps => ImageSearch.UsualJumps;

    public override ModelSpecification Blind => new()
    {
        Columns = MazeSimulator.Columns,
        Initial = new("uniform")
        {
            Low = CreateVector.Dense([World.Left, World.Top, -Math.PI]),
            High = CreateVector.Dense([World.Right, World.Bottom, Math.PI]),
        },
        Dynamics = new("odometry")
        {
            Covariance = CreateMatrix.DenseOfDiagonalArray([.. MazeSimulator.Noise.Select(sd => sd * sd)]),
            // The recorded actions are exact, so fitted noise would vanish.
            Learn = Settings is { Profile: Profile.Tuned, Data: null } ? ["variances"] : [],
        },
    };

    protected override double? LostBeyond => MazePlan.CellSide;

    private int Number => Settings.Maze!.Value;

    private SKRect World => SKRect.Create(MazePlan.CellSide * plan.Width, MazePlan.CellSide * plan.Height);

    private Sequence[] Recorded => field ??= MazeFiles.Read(PathOf("train")) is { Length: > 1 } episodes
        ? episodes
        : throw new InputException($"{PathOf("train")} has one episode. Give at least two, so that one can validate.");

    public override double? Published(string method, Metric metric) =>
        metric == LastStep ? Printed.GetValueOrDefault(method)?[Number - 1] : null;

    /// <summary>The second half of the steps, because the last alone is too noisy to choose by.</summary>
    public override double Criterion(double[] squaredErrors) => Math.Sqrt(squaredErrors[(squaredErrors.Length / 2)..].Average());

    protected override Sequence[] Make(Split split, ulong key) => (Settings.Data, split) switch
    {
        (null, _) => Simulate(split, key, Training, HeldOut, random => new MazeSimulator(plan).Simulate(MazeFiles.Steps, random)),
        (_, Split.Training) => Recorded[..(Recorded.Length * 9 / 10)],
        (_, Split.Validation) => Recorded[(Recorded.Length * 9 / 10)..],
        _ => [.. MazeFiles.Read(PathOf("test")).Take(Settings.TestSequences ?? HeldOut)],
    };

    protected override Snapshots Picture(string name, Sequence sequence, Outcome outcome) =>
        new(name, sequence, outcome, World) { Walls = Settings.Data is null ? [.. plan.Walls] : [] };

    private string PathOf(string part) => MazeFiles.PathOf(Settings.Data!, Number, part);

    private string Hash(string part)
    {
        using Stream file = InputFile.Open(PathOf(part));
        return Convert.ToHexStringLower(SHA256.HashData(file), 0, 8);
    }
}
