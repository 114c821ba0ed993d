using Spindrift.Experiments;

namespace Spindrift.Benchmarks;

/// <summary>The paper's linear-Gaussian NF-DPF, with one block of couplings of 32 units, resampling at every step.</summary>
internal static class Training
{
    private const int Batch = 10, Repeats = 4;
    private const double LearningRate = 0.002;

    public static SpecifiedModel Model(int dimension)
    {
        LinearSystem start = LinearSystem.Of(dimension).Untrained;
        var recipe = new PaperRecipe { Hidden = 32, FixedForm = true, Blocks = 1, HasAuthorsNetworks = false };
        return start.Build(recipe.Apply(Method.NfDpf, start.Specification));
    }

    /// <summary>An iteration on one thread, at any size.</summary>
    public static JsonObject Measure(Request request) =>
        new() { ["seconds"] = Time(request, threads: 1).Seconds, ["heap_megabytes"] = GC.GetTotalMemory(false) / 1e6 };

    public static JsonObject MeasureOnAllCores(Request request) => new() { ["seconds"] = Time(request, threads: 0).Seconds };

    public static JsonObject CompareThreads(Request request) => Timing.CompareThreads(threads => Time(request, threads));

    /// <summary>Trains until the flow matters, then filters fresh sequences a few times over, for a peer to repeat.</summary>
    public static JsonObject Score(Request request)
    {
        int dimension = request.Dimension ?? 2;
        SpecifiedModel model = Model(dimension);
        var options = Run.PaperTraining(LearningRate, request.Iterations ?? 150) with { Resampler = Resampler.Soft() };
        Trainer.Fit(model, Simulate(request, Batch * options.Iterations, seed: 0), options);

        Sequence[] data = Simulate(request, request.Sequences ?? 40, seed: 1);
        FilterOptions filtering = RunOf(request).Filtering;
        IReadOnlyList<Estimates>[] repeats =
            [.. Enumerable.Range(0, Repeats).Select(seed => model.Filter(data, filtering with { Seed = (ulong)seed }))];
        JsonArray Each(Func<Estimates, double> figure) => new([.. repeats.Select(repeat => Packing.List(repeat.Select(figure)))]);
        var observations = data.SelectMany(each => each.Observations).SelectMany(row => row).Select(value => (float)value);
        return new()
        {
            ["log_likelihoods"] = Each(estimates => estimates.LogLikelihood),
            ["effective_sizes"] = Each(estimates => estimates.EffectiveSampleSize.Average()),
            ["observation_variance"] = LinearSystem.Of(dimension).Variance,
            ["parameters"] = request.Arrays ? Packing.ByName(model.Parameters.Where(each => each.IsLearned), Packing.Pack) : null,
            ["observations"] = request.Arrays ? Packing.Pack(observations, data.Length, data[0].Length, dimension) : null,
        };
    }

    private static Run RunOf(Request request) =>
        new("nf-dpf", 0, new() { Profile = Profile.Paper, Resampler = request.Resampler, ResampleBelow = 1 });

    private static Sequence[] Simulate(Request request, int count, ulong seed) =>
    [
        .. LinearSystem.Of(request.Dimension ?? 2).Build().Simulate(count, request.Steps ?? LinearSystem.Steps, seed)
            .Select(drawn => new Sequence(drawn.Observations)),
    ];

    private static (double Seconds, double Loss) Time(Request request, int threads)
    {
        TrainingOptions options = RunOf(request).Training(Run.PaperTraining(LearningRate, request.Iterations ?? 50)) with
        {
            BatchSize = request.Sequences ?? Batch,
            Particles = request.Particles ?? Run.Particles,
            Threads = threads,
        };
        Sequence[] data = Simulate(request, options.BatchSize, seed: 0);
        TrainingOptions brief = options with { Iterations = 1, BatchSize = 1 };
        Timing.WarmUp(request, () => Trainer.Fit(Model(request.Dimension ?? 2), data.Take(1), brief));
        // What the warm-up left is no part of the work's memory.
        GC.Collect();
        TrainingResult result = Trainer.Fit(Model(request.Dimension ?? 2), data, options);
        return (Run.SecondsPerIteration(result.History), result.History[^1].Loss);
    }
}
