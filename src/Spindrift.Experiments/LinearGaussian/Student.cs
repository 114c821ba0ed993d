using Spindrift.Autodiff;

namespace Spindrift.Experiments;

/// <summary>The matrices that a tuned run's first stage learned, with that stage's curves and time.</summary>
internal sealed record Groundwork(ulong Seed, LinearSystem Learned, Outcome Record);

/// <summary>One method learning a linear system. It knows the system only by observations, and starts where the paper does.</summary>
/// <remarks>
/// A tuned run first learns the matrices through a filter with their own locally optimal proposal, in one pass over the data.
/// The method's networks then join in as the identity, and everything is trained together at a low rate.
/// </remarks>
internal sealed class Student
{
    public const string Iteration = "iteration";

    private const int TrainingSequences = 5000, CurveInterval = 25;
    private const double NetworksRate = 0.02;

    private readonly Run run;
    private readonly LinearSystem start;
    private readonly Examination watch;
    private readonly TrainingOptions options;
    private readonly Sequence[] data;
    private readonly int networksIterations;

    /// <param name="run">The method, the seed and the settings.</param>
    /// <param name="system">Draws the training data.</param>
    /// <param name="watch">Scored now and then for the figure. It steers nothing.</param>
    public Student(Run run, LinearSystem system, Examination watch)
    {
        (this.run, this.watch, start) = (run, watch, system.Untrained);
        options = run.Training(run.IsPaper ? Run.PaperTraining(0.002, 500) : new()
        {
            Iterations = 550,
            LearningRate = 0.01,
            ClipNorm = 1,
            // With a good proposal little gradient is lost in resampling, and recovering it only adds noise.
            Resampler = run.Method == Method.AesmcBootstrap ? Resampler.StopGradient : Resampler.Systematic,
        });
        networksIterations = (options.Iterations + 10) / 11;
        int needed = (int)Math.Clamp((long)options.Iterations * options.BatchSize, 1, TrainingSequences);
        data = [.. system.Simulate(needed, RandomSource.Key(run.Seed, 0)).Select(drawn => new Sequence(drawn.Observations))];
    }

    /// <summary>The validation curves, and the time of an iteration of the last stage, in which the whole method runs.</summary>
    public Outcome Record { get; } = new();

    /// <summary>Returns the trained model.</summary>
    /// <param name="groundwork">The first stage is the same for every method with a proposal, so runs of one seed share it.</param>
    public SpecifiedModel Learn(ref Groundwork? groundwork)
    {
        if (run.Method == Method.Kalman)
            return Build(LearnExactly());
        if (run.IsPaper)
            return Train(Build(start), options, Record);
        if (run.Method == Method.AesmcBootstrap)
            return Build(LinearSystem.Of(Train(Build(start), options, Record)).TurnedToStart());

        TrainingOptions first = options with { Iterations = options.Iterations - networksIterations };
        if (groundwork?.Seed == run.Seed)
        {
            foreach (Metric time in (Metric[])[Metric.Seconds, Metric.CpuSeconds])
                Record[time] = groundwork.Record[time];
        }
        else
        {
            (var meter, var record) = (new Meter(), new Outcome());
            groundwork = new(run.Seed, LinearSystem.Of(Train(start.Build(), first, record)).TurnedToStart(), meter.Charge(record));
        }

        foreach ((string name, List<double> curve) in groundwork.Record.Curves)
            Record.Curves[name] = [.. curve];
        TrainingOptions second = options with { Iterations = networksIterations, LearningRate = NetworksRate * options.LearningRate };
        return Train(Build(groundwork.Learned), second, Record, first.Iterations);
    }

    private SpecifiedModel Build(LinearSystem system) =>
        system.Build((run.Recipe with { FixedForm = true, Blocks = 1 }).Apply(run.Method, system.Specification), run.Seed);

    /// <summary>The same optimiser on the exact likelihood, which shows what the particles cost.</summary>
    private LinearSystem LearnExactly()
    {
        SpecifiedModel model = start.Build();
        var objective = new KalmanObjective(model, Corpus.Of(data), options);
        TrainingResult result = Descent.Run(model.Parameters, objective, null, options, new(run.Threads), run.Cancellation);
        Record[Metric.SecondsPerIteration] = Run.SecondsPerIteration(result.History);
        return run.IsPaper ? LinearSystem.Of(model) : LinearSystem.Of(model).TurnedToStart();
    }

    private SpecifiedModel Train(SpecifiedModel model, TrainingOptions stage, Outcome record, int earlier = 0)
    {
        void Watch(TrainingProgress progress)
        {
            if ((earlier + progress.Iteration) % CurveInterval != 0)
                return;
            Outcome now = watch.Score(model, run.Filtering, run.Cancellation);
            record.Extend(Iteration, earlier + progress.Iteration);
            foreach (Metric metric in LinearGaussianTask.Quality)
                record.Extend(metric.Key, now[metric]);
        }

        TrainingResult result = run.Fit(model, data, stage with { Progress = stage.Progress + Watch });
        record[Metric.SecondsPerIteration] = Run.SecondsPerIteration(result.History);
        return model;
    }
}
