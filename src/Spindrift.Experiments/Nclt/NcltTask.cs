using System.Security.Cryptography;
using System.Text.Json;
using MathNet.Numerics.LinearAlgebra;
using Spindrift.IO;

namespace Spindrift.Experiments;

/// <summary>
/// The paper's real robot: follow it across Michigan's North Campus by wheel odometry alone, from a known start.
/// </summary>
internal sealed class NcltTask : SupervisedTask
{
    private const int TrainingWindow = 234, HeldOutWindow = 195, HeldOutWindows = 3;

    private static readonly Dictionary<string, double> Printed = new()
    {
        ["nf-dpf"] = 54.8,
        ["aesmc"] = 57.5,
        ["aesmc-bootstrap"] = 60.3,
        ["pfrnn"] = 59.2,
        ["pfnet"] = 53.5,
        ["deep-ssm"] = 56.3,
    };

    private readonly DataSplit data;

    public NcltTask(Settings settings) : base(settings)
    {
        string path = settings.Data ?? throw new InputException(
            "`reproduce nclt` needs the recording. Give --data a table with a row a second of x, y, vx, vy, odo_vx and odo_vy.");
        IReadOnlyList<Sequence> read = Dataset.Read([path], Columns).Sequences;
        const int HeldOut = HeldOutWindows * HeldOutWindow, Fewest = TrainingWindow + 2 * HeldOut;
        if (read is not [{ Length: >= Fewest, States: { } states } whole]
            || states.Concat(whole.Observations).Any(row => row.Any(double.IsNaN)))
            throw UserText.Error($"{path} cannot be split. Give one run of {Fewest} rows or more, with no value missing.");

        int end = (whole.Length - 2 * HeldOut) / TrainingWindow * TrainingWindow;
        data = new(
            [.. whole.Slice(0, end).Windows(TrainingWindow)],
            [.. whole.Slice(end, HeldOut).Windows(HeldOutWindow)],
            [.. whole.Slice(end + HeldOut, HeldOut).Windows(HeldOutWindow)]);
        Fingerprint =
            Convert.ToHexStringLower(SHA256.HashData(JsonSerializer.SerializeToUtf8Bytes(states.Concat(whole.Observations))));
    }

    public override string Name => "nclt";

    public override string Title => $"NCLT, error in metres on {HeldOutWindows} {ScoredPart} windows of {HeldOutWindow} s";

    public override string Fingerprint { get; }

    public override IReadOnlyList<string> References => ["odometry"];

    protected override Columns Columns { get; } = new() { States = ["x", "y", "vx", "vy"], Observations = ["odo_vx", "odo_vy"] };

    protected override int Positions => 2;

    protected override bool StartsFromTruth => true;

    public override double? Published(string method, Metric metric) =>
        metric == Metric.Rmse && Printed.TryGetValue(method, out double rmse) ? rmse : null;

    protected override DataSplit Data(ulong seed) => data;

    protected override Outcome Reference(string name, IReadOnlyList<Sequence> sequences, FilterOptions options) =>
        Score(sequences, [.. sequences.Select(SummedOdometry)]);

    /// <summary>
    /// Constant velocity with unit noise, as the paper has it, and odometry that starts as a reading of the velocity.
    /// </summary>
    protected override (ModelSpecification Gaussian, Units Units) PaperStart(Run run, DataSplit data)
    {
        Matrix<double> unit = CreateMatrix.DenseIdentity<double>(4);
        var gaussian = new ModelSpecification
        {
            Columns = Columns,
            Initial = new("gaussian") { Offset = CreateVector.Dense<double>(4), Covariance = unit },
            Dynamics = new("constant-velocity") { Covariance = unit },
            Measurement = new("linear")
            {
                Matrix = CreateMatrix.DenseOfRowArrays<double>([0, 0, 1, 0], [0, 0, 0, 1]),
                Covariance = CreateMatrix.DenseIdentity<double>(2),
            },
        };
        return (gaussian, Survey.UnitsOf(Corpus.Of(data.Training), gaussian));
    }

    private static double[][] SummedOdometry(Sequence sequence)
    {
        double[][] track = [.. sequence.States!.Select(_ => sequence.States![0])];
        for (int step = 1; step < track.Length; step++)
            track[step] = [.. track[step - 1].Zip(sequence.Observations[step], (position, move) => position + move)];
        return track;
    }
}
