namespace Spindrift.Experiments;

/// <summary>
/// A task that is learned from true states and scored by the error in position. The tuned profile is the automatic learner,
/// held to one method; the paper's profile trains the paper's parts end to end on the RMSE.
/// </summary>
internal abstract class SupervisedTask(Settings settings) : Experiment(settings)
{
    private const int PlottedSequences = 4;

    public static Metric Coverage { get; } = new("coverage90", "90% coverage", "F2");

    public override IReadOnlyList<Metric> Metrics => Positions > 1
        ? [Metric.Rmse, Metric.RmsePerCoordinate, Coverage, Metric.EffectiveSize, Metric.CpuSeconds]
        : [Metric.Rmse, Coverage, Metric.EffectiveSize, Metric.CpuSeconds];

    protected abstract Columns Columns { get; }

    /// <summary>How many of the leading states are the position.</summary>
    protected abstract int Positions { get; }

    protected virtual bool StartsFromTruth => false;

    protected string ScoredPart => Settings.OnValidation ? "validation" : "test";

    public override Outcome Perform(Run run)
    {
        DataSplit data = Data(run.Seed);
        IReadOnlyList<Sequence> scored = Scored(data);
        FilterOptions options = run.Filtering with { StartFromTruth = StartsFromTruth, Quantiles = true };
        if (References.Contains(run.Name))
            return Reference(run.Name, scored, options);

        (SpecifiedModel model, IReadOnlyList<TrainingProgress> history) =
            run.IsPaper ? FollowPaper(run, data) : Learn(run, data, run.Method);
        Outcome outcome =
            Score(model, scored, run.Method == Method.Kalman ? options with { Particles = null, Resampler = null } : options);
        IEnumerable<TrainingProgress> lastStage = history.Where(update => update.Stage == history[^1].Stage);
        if (history.Count > 1)
            outcome[Metric.SecondsPerIteration] = Run.SecondsPerIteration(lastStage);
        return outcome;
    }

    public override IEnumerable<Figure> Figures(Results results) =>
        [new(Name, [.. Scored(Data(0)).Take(PlottedSequences).Select((sequence, index) => Plot(results, sequence, index))])];

    /// <summary>The validation and test sequences must not depend on the seed, as references run only once.</summary>
    protected abstract DataSplit Data(ulong seed);

    protected abstract Outcome Reference(string name, IReadOnlyList<Sequence> sequences, FilterOptions options);

    /// <summary>The Gaussian model that the paper's parts are laid over; by default a fitted linear one.</summary>
    protected virtual (ModelSpecification Gaussian, Units Units) PaperStart(Run run, DataSplit data)
    {
        SpecifiedModel fitted = Learn(run, data, Method.Kalman).Model;
        return (fitted.Describe(), fitted.Units);
    }

    protected Outcome Score(StateSpaceModel model, IReadOnlyList<Sequence> sequences, FilterOptions options)
    {
        IReadOnlyList<Estimates> estimates = model.Filter(sequences, options);
        Outcome outcome = Score(sequences, [.. estimates.Select(each => each.Mean)]);
        var accuracy = Accuracy.Of(model, sequences, estimates);
        outcome[Coverage] = Enumerable.Range(0, Positions).Average(accuracy.CoverageOf);
        if (options.Particles is not null)
            outcome[Metric.EffectiveSize] = accuracy.MeanEffectiveSize;
        return outcome;
    }

    /// <summary>Scores a track for each sequence, and keeps the first few for the figure.</summary>
    protected Outcome Score(IReadOnlyList<Sequence> sequences, IReadOnlyList<double[][]> tracks)
    {
        double rmse = Math.Sqrt(sequences.Zip(tracks).SelectMany(pair => pair.First.States!.Zip(pair.Second))
            .Average(step => Enumerable.Range(0, Positions).Sum(row => Math.Pow(step.First[row] - step.Second[row], 2))));
        var outcome = new Outcome { [Metric.Rmse] = rmse, [Metric.RmsePerCoordinate] = rmse / Math.Sqrt(Positions) };
        foreach ((int index, double[][] track) in tracks.Take(PlottedSequences).Index())
        {
            Trace line = Line("", track);
            (outcome.Curves[$"across_{index}"], outcome.Curves[$"up_{index}"]) = ([.. line.Across], [.. line.Up]);
        }

        return outcome;
    }

    private IReadOnlyList<Sequence> Scored(DataSplit data) => Settings.OnValidation ? data.Validation : data.Test;

    private (SpecifiedModel Model, IReadOnlyList<TrainingProgress> History) Learn(Run run, DataSplit data, Method method)
    {
        if (!run.IsPaper && Settings.LearningRate is not null)
            throw new InputException($"The learner sets its own rates. Remove --learning-rate, or add --profile paper.");
        var options = new LearningOptions
        {
            Method = method,
            Validation = data.Validation,
            Iterations = Settings.Iterations,
            Resampler = run.Resampler,
            Hidden = Settings.Hidden,
            Seed = run.Seed,
            Threads = run.Threads,
            Progress = run.Progress,
        };
        LearningResult result = Learner.Learn(data.Training, Columns, options, run.Cancellation);
        run.Cancellation.ThrowIfCancellationRequested();
        return (result.Model, result.History);
    }

    private (SpecifiedModel Model, IReadOnlyList<TrainingProgress> History) FollowPaper(Run run, DataSplit data)
    {
        (ModelSpecification gaussian, Units units) = PaperStart(run, data);
        var model = SpecifiedModel.Build(run.Recipe.Apply(run.Method, gaussian), units, run.Seed);
        TrainingOptions options = run.Training(Run.PaperTraining(0.001, 200)) with
        {
            Loss = Loss.Rmse,
            ScoredStates = Positions,
            StartFromTruth = StartsFromTruth,
            Validation = data.Validation,
        };
        return (model, run.Method == Method.Kalman ? [] : run.Fit(model, data.Training, options).History);
    }

    private Trace Line(string name, double[][] track) => new(
        name,
        [.. track.Select((state, step) => Positions > 1 ? state[0] : step)],
        [.. track.Select(state => state[Positions - 1])]);

    private Panel Plot(Results results, Sequence sequence, int index) => new(
        Positions > 1 ? Columns.States[0] : "Step", Columns.States[Positions - 1],
        [
            .. results.Rows.Select(row => (row with { Outcomes = [row.Outcomes[0]] }).Curve($"across_{index}", $"up_{index}")!),
            Line("truth", sequence.States!) with { IsReference = true },
        ])
    {
        Title = $"Sequence {index + 1} of the {ScoredPart} data, first seed",
        IsMap = Positions > 1,
    };
}
