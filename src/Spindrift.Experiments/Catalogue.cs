namespace Spindrift.Experiments;

/// <summary>Every task. To add one, derive from <see cref="Experiment"/> and give it a line here.</summary>
internal static class Catalogue
{
    private static readonly string[] Learning =
        ["--profile", "--iterations", "--learning-rate", "--resampler", "--resample-below", "--hidden", "--on-validation"];

    public static IReadOnlyList<Offer> Offers { get; } =
    [
        new("lgssm", "Learn a linear-Gaussian model and its proposal from observations alone.",
            settings => new LinearGaussianTask(settings), [.. Learning, "--test-sequences", "--dim", "--observation-variance"]),
        new("nclt", "Follow a real robot by its wheel odometry.", settings => new NcltTask(settings), [.. Learning, "--data"]),
        new("growth", "Track the univariate growth model, whose beliefs have two modes.",
            settings => new SimulatedTask(settings, KnownTask.Growth, positions: 1), [.. Learning, "--test-sequences"]),
        new("tracking", "Track a target through skewed, heavy-tailed noise.",
            settings => new SimulatedTask(settings, KnownTask.Tracking, positions: 2), [.. Learning, "--test-sequences"]),
        new("defaults", "Learn nine simulated systems with no options, beside their true models. --method picks systems.",
            settings => new DefaultsTask(settings), []),
        new("disk", "Track a red disk among 24 others, from images.", settings => new DiskTask(settings),
            [.. Learning, "--test-sequences"]),
        new("maze", "Find a robot in a maze, from its camera and odometry.",
            settings => new MazeTask(settings), [.. Learning, "--test-sequences", "--maze", "--data"]),
        new("consistency", "Measure how the error falls with the particles under transport resampling.",
            settings => new ConsistencyTask(settings), ["--test-sequences"]),
        new("resamplers", "Measure each resampler's gradient against the Kalman filter's, --iterations times.",
            settings => new GradientTask(settings), ["--iterations", "--resample-below", "--dim", "--observation-variance"]),
        new("gradients", "Measure each form of the gradient on four kinds of model, --iterations times.",
            settings => new GradientFormTask(settings), ["--iterations"]),
    ];
}
