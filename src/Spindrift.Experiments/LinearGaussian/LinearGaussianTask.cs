using Spindrift.Autodiff;

namespace Spindrift.Experiments;

/// <summary>The paper's first two experiments: learn both matrices of a linear system, and a proposal, by the ELBO.</summary>
internal sealed class LinearGaussianTask : Experiment
{
    public const string Iteration = "iteration";

    private const int TrainingSequences = 5000, CurveSequences = 10, CurveInterval = 25;
    private const ulong TestSeed = ulong.MaxValue, ValidationSeed = TestSeed - 1;

    private readonly LinearSystem truth;
    private readonly Lazy<Examination> final, running;

    public LinearGaussianTask(Settings settings) : base(settings with { Dimension = settings.Dimension ?? 1 })
    {
        truth = LinearSystem.Of(Dimension, settings.ObservationVariance);
        final = new(() => new(truth, Scored, settings.OnValidation ? ValidationSeed : TestSeed));
        running = new(() => new(truth, Math.Min(Scored, CurveSequences), ValidationSeed));
    }

    /// <summary>The paper's four columns.</summary>
    public static IReadOnlyList<Metric> Quality { get; } =
        [Examination.ParameterError, Examination.PosteriorMeanError, Metric.EffectiveSize, Metric.Elbo];

    public int Dimension => Settings.Dimension!.Value;

    public override string Name => $"lgssm-{Dimension}";

    public override string Title => $"Linear-Gaussian model, D = {Dimension}, observation variance {truth.Variance:G3}, "
        + $"{Scored} {(Settings.OnValidation ? "validation" : "test")} sequences";

    public override IReadOnlyList<Metric> Metrics => [.. Quality, Metric.SecondsPerIteration, Metric.CpuSeconds];

    /// <summary>The form of the model is given, so the ablations would repeat these rows, and PFNet has no ELBO.</summary>
    public override IReadOnlyList<string> Methods => ["nf-dpf", "aesmc", "aesmc-bootstrap", "pfrnn", "deep-ssm"];

    public override IReadOnlyList<string> References => ["optimal", "exact"];

    private int Scored => Settings.TestSequences ?? 1000;

    public override double? Published(string method, Metric metric) => PublishedTables.Find(Dimension, method, metric);

    public override IEnumerable<Figure> Figures(Results results) => LinearGaussianFigures.Of(results);

    public override Outcome Perform(Run run)
    {
        if (run.Name == "exact")
            return final.Value.ScoreExact();
        if (run.Name == "optimal")
            return final.Value.Score(truth.Build(), run.Filtering, run.Cancellation);

        var curves = new Outcome();
        (SpecifiedModel model, double secondsPerIteration) = Learn(run, curves);
        Outcome outcome = final.Value.Score(model, run.Filtering, run.Cancellation) with { Curves = curves.Curves };
        outcome[Metric.SecondsPerIteration] = secondsPerIteration;
        return outcome;
    }

    private (SpecifiedModel Model, double SecondsPerIteration) Learn(Run run, Outcome curves)
    {
        TrainingOptions options = run.Training(run.IsPaper ? Run.PaperTraining(0.002, 500) : new() { LearningRate = 0.02 });
        int needed = (int)Math.Clamp((long)options.Iterations * options.BatchSize, 1, TrainingSequences);
        Sequence[] data = [.. truth.Simulate(needed, RandomSource.Key(run.Seed, 0)).Select(drawn => new Sequence(drawn.Observations))];
        Recipe recipe = run.Recipe with { FixedForm = true, Blocks = 1 };
        SpecifiedModel model = truth.Build(recipe.Apply(run.Method, truth.Untrained.Specification), run.Seed);
        void Watch(TrainingProgress progress)
        {
            if (progress.Iteration % CurveInterval != 0)
                return;
            Outcome now = running.Value.Score(model, run.Filtering, run.Cancellation);
            curves.Extend(Iteration, progress.Iteration);
            foreach (Metric metric in Quality)
                curves.Extend(metric.Key, now[metric]);
        }

        TrainingResult result = run.Fit(model, data, options with { Progress = options.Progress + Watch });
        return (model, Run.SecondsPerIteration(result.History));
    }
}
