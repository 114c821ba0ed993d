using Spindrift.Autodiff;

namespace Spindrift.Experiments;

/// <summary>The learner and the filter with no options at all, on each task of the gallery, beside the true model.</summary>
internal sealed class DefaultsTask(Settings settings) : Experiment(settings)
{
    private const int TrainingSteps = 10_000, TestSteps = 5_000, LimitParticles = 10_000;

    private static readonly Metric Limit = new("true_model_rmse", "True model"), Ratio = new("ratio", "Ratio", "F3");
    private static readonly Metric Kalman = new("kalman_rmse", "Fitted Kalman");

    public override string Name => "defaults";

    public override string Title => $"Default options: {TrainingSteps:N0} steps to learn from and {TestSteps:N0} to test on";

    public override IReadOnlyList<Metric> Metrics =>
        [Metric.Rmse, Limit, Ratio, Kalman, SupervisedTask.Coverage, Metric.CpuSeconds];

    public override IReadOnlyList<string> Methods => [.. Gallery.Tasks.Select(task => task.Name)];

    public override IReadOnlyList<string> UsualMethods => Methods;

    public override Outcome Perform(Run run)
    {
        KnownTask task = Gallery.Tasks.Single(each => each.Name == run.Name);
        IReadOnlyList<Sequence> training = task.Simulate(TrainingSteps / task.Steps, RandomSource.Key(run.Seed, 0));
        IReadOnlyList<Sequence> test = task.Simulate(TestSteps / task.Steps, RandomSource.Key(run.Seed, 1));
        (Accuracy learned, Accuracy limit) = (Score(Learn(null)), Score(task.TrueModel, LimitParticles));
        return new()
        {
            [Metric.Rmse] = learned.Rmse,
            [Limit] = limit.Rmse,
            [Ratio] = learned.Rmse / limit.Rmse,
            [Kalman] = Score(Learn(Method.Kalman)).Rmse,
            [SupervisedTask.Coverage] = learned.Coverage,
        };

        SpecifiedModel Learn(Method? method)
        {
            LearningOptions options = new() { Method = method, Seed = run.Seed, Threads = run.Threads, Progress = run.Progress };
            SpecifiedModel model = Learner.Learn(training, task.Columns, options, run.Cancellation).Model;
            run.Cancellation.ThrowIfCancellationRequested();
            return model;
        }

        Accuracy Score(StateSpaceModel model, int? particles = null) => Accuracy.Of(
            model, test, model.Filter(test, new() { Particles = particles, Seed = run.Seed, Threads = run.Threads }));
    }
}
