using Spindrift.Autodiff;

namespace Spindrift.Experiments;

/// <summary>One method learning a linear system. It sees only observations, and starts where the paper does.</summary>
/// <remarks>
/// A tuned run learns the matrices through a filter with their own locally optimal proposal: roughly by the ELBO, then by
/// <see cref="CentredElbo"/>. Last, the method's networks join that proposal as the identity, and are trained by the ELBO.
/// </remarks>
internal sealed class Student
{
    public const string Iteration = "iteration";

    // Centring takes away the bias of a small cloud, so a small one will do.
    private const int TrainingSequences = 5000, CurveInterval = 50, MatrixParticles = 16;
    private const int RoughIterations = 200, CentredIterations = 450, NetworkIterations = 25;
    private const int TunedIterations = RoughIterations + CentredIterations + NetworkIterations;

    // Neither is in the paper. From D = 25 on the true dynamics are unstable, and gradients along whole paths explode.
    private const int PaperClipNorm = 10, PaperTruncation = 5;

    private readonly Run run;
    private readonly LinearSystem start;
    private readonly Examination watch;
    private readonly TrainingOptions options;
    private readonly Corpus data;

    /// <param name="run">The method, the seed and the settings.</param>
    /// <param name="system">Draws the training data.</param>
    /// <param name="watch">Scored now and then for the figure. It steers nothing.</param>
    public Student(Run run, LinearSystem system, Examination watch)
    {
        (this.run, this.watch, start) = (run, watch, system.Untrained);
        // The largest matrices need longer to average out the particles' noise.
        int iterations = system.Dimension > 50 ? 2 * TunedIterations : TunedIterations;
        options = run.Training(run.IsPaper
            ? Run.PaperTraining(0.002, 500) with { ClipNorm = PaperClipNorm, Truncation = PaperTruncation }
            : new() { Iterations = iterations, LearningRate = 0.01, ClipNorm = 1, Resampler = Resampler.Systematic });
        int needed = (int)Math.Clamp((long)options.Iterations * options.BatchSize, 1, TrainingSequences);
        data =
            Corpus.Of(system.Simulate(needed, RandomSource.Key(run.Seed, 0)).Select(drawn => new Sequence(drawn.Observations)));
    }

    /// <summary>The validation curves, and the time of an iteration of the last stage.</summary>
    public Outcome Record { get; } = new();

    /// <summary>Returns the trained model.</summary>
    /// <param name="groundwork">Every method with a proposal learns the same matrices, so runs of one seed share them.</param>
    public SpecifiedModel Learn(ref Groundwork? groundwork)
    {
        if (run.IsPaper)
            return Train(Build(start.Specification), Elbo, options, Record);
        if (run.Method is Method.AesmcBootstrap or Method.Kalman)
            return Build(LearnMatrices(Build(start.Specification), Record).Specification);

        if (groundwork?.Seed == run.Seed)
        {
            foreach (Metric time in (Metric[])[Metric.Seconds, Metric.CpuSeconds])
                Record[time] = groundwork.Record[time];
        }
        else
        {
            (var meter, var record) = (new Meter(), new Outcome());
            groundwork = new(run.Seed, LearnMatrices(start.Build(), record), meter.Charge(record));
        }

        foreach ((string name, List<double> curve) in groundwork.Record.Curves)
            Record.Curves[name] = [.. curve];
        ModelSpecification learned = groundwork.Learned.Specification;
        // The plain ELBO would bring its bias back into the matrices.
        learned = learned with
        {
            Dynamics = learned.Dynamics with { Learn = [] },
            Measurement = learned.Measurement with { Learn = [] },
        };
        TrainingOptions stage = Stage("networks", NetworkIterations, rate: 0.02);
        return Train(Build(learned), Elbo, stage, Record, options.Iterations - stage.Iterations);
    }

    private LinearSystem LearnMatrices(SpecifiedModel model, Outcome record)
    {
        TrainingOptions rough = Stage("matrices", RoughIterations, rate: 1) with { Particles = MatrixParticles };
        TrainingOptions fine = Stage("matrices, centred", CentredIterations, rate: 0.25) with { Particles = MatrixParticles };
        Train(model, Elbo, rough, record);
        Train(model, run.Method == Method.Kalman ? Elbo : (_, stage) => new CentredElbo(model, data, stage), fine, record,
            rough.Iterations);
        return LinearSystem.Of(model).TurnedToStart();
    }

    /// <summary>Every stage keeps its share of --iterations, and its multiple of --learning-rate.</summary>
    private TrainingOptions Stage(string name, int usualIterations, double rate) => options with
    {
        Stage = name,
        Iterations = (int)Math.Ceiling((double)options.Iterations * usualIterations / TunedIterations),
        LearningRate = rate * options.LearningRate,
    };

    private SpecifiedModel Build(ModelSpecification gaussian)
    {
        // The authors' 8 units are for the plane. A paper proposal must carry the whole reading through its hidden layers,
        // and the longest readings need more to be learned in its 500 updates.
        int paperWidth = Math.Max(32, (start.Dimension > 50 ? 3 : 2) * start.Dimension);
        int hidden = run.Settings.Hidden ?? (run.IsPaper ? paperWidth : run.Recipe.Hidden);
        Recipe recipe = run.Recipe with { FixedForm = true, Hidden = hidden };
        return start.Build(recipe.Apply(run.Method, gaussian), run.Seed);
    }

    /// <summary>
    /// The Kalman row has the exact likelihood in its place, and so shows what learning through particles costs.
    /// </summary>
    private IObjective Elbo(SpecifiedModel model, TrainingOptions stage) =>
        run.Method == Method.Kalman ? new KalmanObjective(model, data, stage) : new FilterObjective(model, data, stage);

    private SpecifiedModel Train(
        SpecifiedModel model, Func<SpecifiedModel, TrainingOptions, IObjective> objective, TrainingOptions stage, Outcome record,
        int earlier = 0)
    {
        void Watch(TrainingProgress progress)
        {
            if (progress.Iteration % CurveInterval != 0)
                return;
            Outcome now = watch.Score(model, run.Filtering, run.Cancellation);
            record.Extend(Iteration, earlier + progress.Iteration);
            foreach (Metric metric in LinearGaussianTask.Quality)
                record.Extend(metric.Key, now[metric]);
        }

        stage = stage with { Progress = stage.Progress + Watch, Seed = RandomSource.Key(run.Seed, 1 + earlier) };
        TrainingResult result =
            Descent.Run(model.Parameters, objective(model, stage), null, stage, new(run.Threads), run.Cancellation);
        run.Cancellation.ThrowIfCancellationRequested();
        record[Metric.SecondsPerIteration] = Run.SecondsPerIteration(result.History);
        return model;
    }
}
