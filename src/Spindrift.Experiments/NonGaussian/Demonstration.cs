namespace Spindrift.Experiments;

/// <summary>A small task that defeats a Kalman filter, learned with flows and without.</summary>
internal sealed class Demonstration(ulong seed, int threads)
{
    private const int LimitParticles = 10_000;

    public static KnownTask Task => KnownTask.Tracking;

    public IReadOnlyList<Sequence> Training { get; } = Task.Simulate(40, 2 * seed);

    public IReadOnlyList<Sequence> Test { get; } = Task.Simulate(30, 2 * seed + 1);

    /// <summary>The Kalman filter, the same networks without flows, NF-DPF, and last the true model as the limit.</summary>
    public Showing[] Run(Action<TrainingProgress> progress, CancellationToken cancellation)
    {
        var options = new LearningOptions
        {
            Hidden = 16,
            Window = 25,
            Iterations = 120,
            Particles = 64,
            Seed = seed,
            Threads = threads,
            Progress = progress,
        };
        return
        [
            Learn("kalman", Method.Kalman),
            Learn("no flows", Method.Aesmc),
            Learn("nf-dpf", Method.NfDpf),
            Show("true model", Task.TrueModel, LimitParticles),
        ];

        Showing Learn(string name, Method method)
        {
            SpecifiedModel model = Learner.Learn(Training, Task.Columns, options with { Method = method }, cancellation).Model;
            cancellation.ThrowIfCancellationRequested();
            return Show(name, model);
        }
    }

    /// <summary>The first test sequence: its sensor's errors, and each learned filter's.</summary>
    public Figure Draw(Showing[] showings)
    {
        Sequence run = Test[0];
        double[] steps = [.. Enumerable.Range(0, run.Length).Select(step => (double)step)];
        double[] Errors(double[][] rows, int axis) => [.. rows.Zip(run.States!, (row, truth) => row[axis] - truth[axis])];
        Trace Path(string name, double[][] rows) => new(name, [.. rows.Select(row => row[0])], [.. rows.Select(row => row[1])]);
        Trace Miss(Showing showing) => new(showing.Name, steps, Errors(showing.Estimates[0].Mean, 0))
        {
            Spread = [.. showing.Estimates[0].StandardDeviation.Select(row => row[0])],
        };

        Trace truePath = Path("truth", run.States!) with { IsReference = true };
        Trace[] paths = [.. showings[..3].Select(showing => Path(showing.Name, showing.Estimates[0].Mean)), truePath];
        var sensor = new Trace("sensor", steps, Errors(run.Observations, 0)) { IsReference = true };
        Trace[] misses = [Miss(showings[0]), Miss(showings[2]), sensor];
        return new("demo",
        [
            new("x", "y", paths) { Title = "The estimated path", IsMap = true },
            new("step", "error in x", misses) { Title = "Errors, with one standard deviation each side" },
        ]);
    }

    private Showing Show(string name, StateSpaceModel model, int? particles = null)
    {
        IReadOnlyList<Estimates> estimates = model.Filter(Test, new() { Particles = particles, Seed = seed, Threads = threads });
        return new(name, model, estimates, Accuracy.Of(model, Test, estimates));
    }
}
