using Spindrift.Autodiff;

namespace Spindrift.Experiments;

/// <summary>
/// One seed of an image task: its training data, the tuned encoder that all methods share, and each one's training.
/// </summary>
internal sealed class ImageStudy(ImageTask task, ulong seed)
{
    private const int Batch = 8, Window = 25;

    private readonly Sequence[] training = task.Data(Split.Training, seed), validation = task.Data(Split.Validation);
    private Pretrained? shared;

    public ulong Seed => seed;

    private FrameShape Shape => training[0].Frames!.Shape;

    private static double CpuSeconds => Environment.CpuUsage.TotalTime.TotalSeconds;

    public SpecifiedModel Train(Run run, Outcome outcome)
    {
        var workers = new Workers(run.Threads);
        if (run.IsPaper)
        {
            SpecifiedModel whole =
                Build(run.Recipe, run.Method, new(Shape) { Encoder = ImageSpecification.Paper, Frozen = false });
            TrainingOptions paper =
                Run.PaperTraining(0.001, task.Budget.Paper) with { Loss = Loss.Rmse + Loss.Reconstruction, BatchSize = Batch };
            return Fit(whole, training, validation, run, paper, checks: 10, CpuSeconds, workers, outcome);
        }

        shared ??= Pretrain(run, workers);
        outcome[ImageTask.EncoderSeconds] = shared.Seconds;
        double started = CpuSeconds;
        SpecifiedModel model = BuildTuned(run, run.Method).Adopt(shared.Model, Encoder.Prefix);
        var stages =
            new Stages(new() { Seed = seed, Threads = run.Threads, Progress = run.Progress }, Team.Alone, run.Cancellation);
        Corpus known = Corpus.Of(training);
        ImageRecipe.FitDynamics(model, new(known, known, Corpus.Of(validation), stages));
        var tuned = new TrainingOptions
        {
            Loss = Loss.StateLikelihood,
            Iterations = task.Budget.Filter,
            LearningRate = 0.002,
            ClipNorm = 1,
            BatchSize = Batch,
            Window = Window,
            StartFromTruth = true,
        };
        return Fit(model, shared.Training, shared.Validation, run, tuned, checks: 4, started, workers, outcome);
    }

    private Pretrained Pretrain(Run run, Workers workers)
    {
        double started = CpuSeconds;
        // Every method has the same encoder, and this one fixes its first weights.
        SpecifiedModel model = BuildTuned(run with { Settings = new() }, Method.Aesmc);
        // As in `train`, fewer iterations than usual shorten this stage too.
        double share = Math.Min(1, (double)(run.Settings.Iterations ?? int.MaxValue) / task.Budget.Filter);
        var options = new TrainingOptions
        {
            Iterations = (int)(share * task.Budget.Encoder),
            Validation = validation,
            Seed = seed,
            Progress = run.Progress,
        };
        Pretraining.Run(model, training, options, workers, run.Cancellation);
        run.Cancellation.ThrowIfCancellationRequested();
        // No more sequences are encoded than the filter's training can visit.
        long needed = (long)(run.Settings.Iterations ?? task.Budget.Filter) * Batch * Window / training[0].Length + 1;
        Sequence[] encoded = FrameFeatures.Encode(model, training[..(int)Math.Min(needed, training.Length)], workers);
        return new(model, encoded, FrameFeatures.Encode(model, validation, workers), CpuSeconds - started);
    }

    private SpecifiedModel BuildTuned(Run run, Method method) =>
        Build(new ImageRecipe { Hidden = run.Recipe.Hidden }, method, new(Shape) { Jumps = task.Jumps });

    private SpecifiedModel Build(Recipe recipe, Method method, ImageSpecification images)
    {
        ModelSpecification specification = recipe.Apply(method, ImageRecipe.WithFrames(task.Blind, images));
        Scaling actions = Survey.UnitsOf(Corpus.Of(training), task.Blind).Actions;
        return SpecifiedModel.Build(specification, SpecifiedUnits.Of(specification) with { Actions = actions }, seed);
    }

    /// <summary>Trains through the filter, and keeps the parameters that validate best.</summary>
    private SpecifiedModel Fit(
        SpecifiedModel model, Sequence[] data, Sequence[] heldOut, Run run, TrainingOptions usual, int checks, double started,
        Workers workers, Outcome outcome)
    {
        TrainingOptions options = run.Training(usual);
        options = options with { ScoredStates = 2, ValidateEvery = Math.Max(1, options.Iterations / checks) };
        TrainingResult result = Trainer.Fit(model, Corpus.Of(data), null, options, workers,
            () => task.Criterion(ImageTask.SquaredErrors(model.Filter(heldOut, run.Filtering), heldOut)), run.Cancellation);
        run.Cancellation.ThrowIfCancellationRequested();
        foreach (TrainingProgress check in result.History.Where(update => update.ValidationLoss is not null))
        {
            outcome.Extend(ImageTask.Iteration, check.Iteration);
            outcome.Extend(ImageTask.Validation, check.ValidationLoss!.Value);
        }

        (outcome[Metric.SecondsPerIteration], outcome[ImageTask.FilterSeconds]) =
            (Run.SecondsPerIteration(result.History), CpuSeconds - started);
        outcome.Values["skipped_updates"] = result.SkippedUpdates;
        return model;
    }

    private sealed record Pretrained(SpecifiedModel Model, Sequence[] Training, Sequence[] Validation, double Seconds);
}
