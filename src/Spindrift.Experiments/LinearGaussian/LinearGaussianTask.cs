namespace Spindrift.Experiments;

/// <summary>The paper's first two experiments: learn both matrices of a linear system, and a proposal, by the ELBO.</summary>
internal sealed class LinearGaussianTask : Experiment
{
    private const int CurveSequences = 10;
    private const ulong TestSeed = ulong.MaxValue, ValidationSeed = TestSeed - 1;

    private readonly LinearSystem truth;
    private readonly Lazy<Examination> final, running;
    private Groundwork? groundwork;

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

    /// <summary>The form of the model is given, so ablations would repeat these rows, and PFNet has no ELBO.</summary>
    public override IReadOnlyList<string> Methods => ["nf-dpf", "aesmc", "aesmc-bootstrap", "pfrnn", "deep-ssm", "kalman"];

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

        var student = new Student(run, truth, running.Value);
        Outcome outcome = final.Value.Score(student.Learn(ref groundwork), run.Filtering, run.Cancellation);
        return student.Record with { Values = new(outcome.Values.Concat(student.Record.Values)) };
    }
}
