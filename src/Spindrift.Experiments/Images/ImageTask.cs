using Spindrift.Autodiff;

namespace Spindrift.Experiments;

/// <summary>Tracking a position in the plane from images, with particles that start uniform.</summary>
internal abstract class ImageTask(Settings settings) : Experiment(settings)
{
    public const string Iteration = "iteration", Validation = "validation", Step = "step", Error = "error";
    private const string Odometry = "odometry";

    private readonly Dictionary<Split, Sequence[]> heldOut = [];
    private ImageStudy? latest;

    public static Metric LastStep { get; } = new("last_step_rmse", "Last-step RMSE");

    public static Metric Unaided { get; } = new("last_step_rmse_without_recovery", "Without recovery");

    /// <summary>The share of sequences that end further than <see cref="LostBeyond"/> from the truth.</summary>
    public static Metric Lost { get; } = new("lost_share", "Lost at the end", "F3");

    public static Metric EncoderSeconds { get; } = new("encoder_cpu_seconds", "Encoder CPU s", "F0");

    public static Metric FilterSeconds { get; } = new("filter_cpu_seconds", "Filter CPU s", "F0");

    /// <summary>Dead reckoning, which unlike the methods is told the true start.</summary>
    public override IReadOnlyList<string> References => [Odometry];

    /// <summary>The paper's initial distribution and base dynamics.</summary>
    public abstract ModelSpecification Blind { get; }

    public abstract Budget Budget { get; }

    /// <summary>The tuned models' <see cref="ImageSpecification.Jumps"/>.</summary>
    public virtual double Jumps => 0;

    /// <summary>For a task in which a filter can lose its place. Tuned models are then scored as `filter` runs them.</summary>
    protected virtual double? LostBeyond => null;

    protected string Scored => $"{Data(ScoredSplit).Length} {(Settings.OnValidation ? "validation" : "test")} sequences";

    private Split ScoredSplit => Settings.OnValidation ? Split.Validation : Split.Test;

    /// <summary>A seed draws its own training data. The other parts are the same for all.</summary>
    public Sequence[] Data(Split split, ulong seed = 0) => split == Split.Training ? Make(split, RandomSource.Key(seed, 0))
        : heldOut[split] = heldOut.GetValueOrDefault(split) ?? Make(split, ulong.MaxValue - (ulong)split);

    /// <summary>What validation minimises, given the mean squared error at each step.</summary>
    public abstract double Criterion(double[] squaredErrors);

    public override Outcome Perform(Run run)
    {
        Sequence[] scored = Data(ScoredSplit);
        if (run.Name == Odometry)
            return Score(Reckon(scored, run), scored, new());

        // A seed's runs follow one another, and share its data and its encoder.
        latest = latest?.Seed == run.Seed ? latest : new(this, run.Seed);
        var outcome = new Outcome();
        SpecifiedModel model = latest.Train(run, outcome);
        FilterOptions filtering = run.Filtering with { Recovers = LostBeyond is not null && !run.IsPaper };
        IReadOnlyList<Estimates> estimates = model.Filter(scored, filtering);
        if (filtering.Recovers)
            outcome[Unaided] = Math.Sqrt(SquaredErrors(model.Filter(scored, run.Filtering), scored)[^1]);
        outcome[Metric.EffectiveSize] = estimates.Average(estimate => estimate.EffectiveSampleSize.Average());
        Snapshots.Record(model, scored[0], run.Filtering, outcome);
        return Score(estimates, scored, outcome);
    }

    public override IEnumerable<Figure> Figures(Results results)
    {
        Trace[] Curves(string across, string up) =>
            [.. results.Rows.Where(row => !row.IsReference).Select(row => row.Curve(across, up)).OfType<Trace>()];

        // Dead reckoning starts with no error, which a log axis cannot show.
        IEnumerable<Trace> limits = results.Rows.Where(row => row.IsReference).Select(row => row.Curve(Step, Error)!)
            .Select(trace => trace with { Across = trace.Across[1..], Up = trace.Up[1..], IsReference = true });
        yield return new(Name,
        [
            new("Iteration", "Validation RMSE", Curves(Iteration, Validation)) { LogUp = true },
            new("Time step", "RMSE", [.. Curves(Step, Error), .. limits]) { LogUp = true },
        ]);
        if (results.Rows is [{ IsReference: false } first, ..])
            yield return Picture($"{Name}-particles", Data(ScoredSplit)[0], first.Outcomes[0]);
    }

    public static double[] SquaredErrors(IReadOnlyList<Estimates> estimates, IReadOnlyList<Sequence> sequences) =>
    [
        .. Enumerable.Range(0, sequences[0].Length)
            .Select(step => sequences.Zip(estimates, (truth, estimate) => SquaredError(truth, estimate, step)).Average()),
    ];

    protected abstract Sequence[] Make(Split split, ulong key);

    protected abstract Snapshots Picture(string name, Sequence sequence, Outcome outcome);

    protected Sequence[] Simulate(Split split, ulong key, int training, int held, Func<RandomSource, Sequence> simulate) =>
    [
        .. Enumerable.Range(0, split == Split.Training ? training : Settings.TestSequences ?? held)
            .Select(index => simulate(new(RandomSource.Key(key, index)))),
    ];

    private static double SquaredError(Sequence truth, Estimates estimate, Index step) =>
        Math.Pow(truth.States![step][0] - estimate.Mean[step][0], 2)
            + Math.Pow(truth.States[step][1] - estimate.Mean[step][1], 2);

    private Outcome Score(IReadOnlyList<Estimates> estimates, Sequence[] sequences, Outcome outcome)
    {
        double[] errors = SquaredErrors(estimates, sequences);
        (outcome[Metric.Rmse], outcome[LastStep]) = (Math.Sqrt(errors.Average()), Math.Sqrt(errors[^1]));
        outcome[Metric.RmsePerCoordinate] = outcome[Metric.Rmse] / Math.Sqrt(2);
        if (LostBeyond is { } limit)
            outcome[Lost] = sequences.Zip(estimates, (a, b) => SquaredError(a, b, ^1) > limit * limit ? 1 : 0).Average();
        (outcome.Curves[Step], outcome.Curves[Error]) =
            ([.. errors.Select((_, step) => (double)step)], [.. errors.Select(Math.Sqrt)]);
        return outcome;
    }

    private IReadOnlyList<Estimates> Reckon(Sequence[] sequences, Run run)
    {
        SpecifiedModel model = SpecifiedModel.Build(ImageRecipe.WithFrames(Blind, new(sequences[0].Frames!.Shape)));
        double[] nothing = [.. Enumerable.Repeat(double.NaN, model.Measurement.Dimension)];
        return model.Filter(
            [.. sequences.Select(sequence =>
                sequence with { Observations = [.. sequence.States!.Select(_ => nothing)], IsEncoded = true })],
            run.Filtering with { StartFromTruth = true });
    }
}
