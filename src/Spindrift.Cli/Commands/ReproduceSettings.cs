using System.CommandLine;
using Spindrift.Experiments;

namespace Spindrift.Cli;

/// <summary>The options of `reproduce` that become <see cref="Settings"/>. Each task takes only some of them.</summary>
internal sealed class ReproduceSettings
{
    private readonly List<(Option Option, Func<Settings, Invocation, Settings> Apply)> all = [];

    public ReproduceSettings()
    {
        Add(Common.Choice("--profile", "The paper's settings, or by default the best known.", ["paper", "tuned"]),
            (settings, name) => settings with { Profile = name == "paper" ? Profile.Paper : Profile.Tuned });
        Add(Common.Count("--iterations", "Training updates; by default the profile's.", 0),
            (settings, count) => settings with { Iterations = count });
        Add(Common.Number("--learning-rate", "Adam's peak rate; by default the profile's.", 1e-9, 10),
            (settings, rate) => settings with { LearningRate = rate });
        Add(Common.Choice("--resampler", "For training and scoring; by default the profile's.", Resampler.Names),
            (settings, name) => settings with { Resampler = name });
        Add(Common.Number("--resample-below", "Resample below this share of effective particles; 0.5 by default.", 0, 1),
            (settings, share) => settings with { ResampleBelow = share });
        Add(Common.Count("--hidden", "The width of the networks; by default the profile's.", 1, SpecificationRules.WidestLayer),
            (settings, width) => settings with { Hidden = width });
        Add(Common.Count("--test-sequences", "The simulated sequences to score; by default the task's.", 1, 100_000),
            (settings, count) => settings with { TestSequences = count });
        Add(Common.Flag("--on-validation", "Score the validation data, to choose settings without seeing the test data."),
            (settings, isOn) => settings with { OnValidation = isOn });
        Add(Common.Count("--dim", "The dimension of the linear-Gaussian model; 1 by default.", 1, 200),
            (settings, dimension) => settings with { Dimension = dimension });
        Add(Common.Number(
            "--observation-variance", "That model's; by default 0.1 in one dimension and 0.316 in more.", 1e-4, 1e4),
            (settings, variance) => settings with { ObservationVariance = variance });
        Add(Common.Count("--maze", "Which maze; 1 by default.", 1, 3), (settings, maze) => settings with { Maze = maze });
        Add(Common.Text("--data", "PATH", "The task's recorded data."), (settings, path) => settings with { Data = path });
    }

    public IEnumerable<Option> Options => all.Select(each => each.Option);

    public Settings Read(Invocation call, Offer offer) => all
        .Where(each => call.Parsed.GetResult(each.Option) is { Implicit: false })
        .Aggregate(new Settings(), (settings, given) => offer.Options.Contains(given.Option.Name)
            ? given.Apply(settings, call)
            : throw new InputException($"{given.Option.Name} means nothing to `reproduce {offer.Name}`. Remove it."));

    private void Add<T>(Option<T> option, Func<Settings, T?, Settings> apply) =>
        all.Add((option, (settings, call) => apply(settings, call.Get(option))));
}
