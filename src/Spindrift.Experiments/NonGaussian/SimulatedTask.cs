using Spindrift.Autodiff;

namespace Spindrift.Experiments;

/// <summary>Learns a <see cref="KnownTask"/> from its data, with bootstrap filters that know the true model beside it.</summary>
/// <param name="settings">The settings.</param>
/// <param name="task">The true model.</param>
/// <param name="positions">How many of the leading states are scored.</param>
internal sealed class SimulatedTask(Settings settings, KnownTask task, int positions) : SupervisedTask(settings)
{
    private const int TrainingSteps = 20_000, ValidationSteps = 4_000, LimitParticles = 10_000;
    private const ulong TestSeed = ulong.MaxValue, ValidationSeed = TestSeed - 1;

    public override string Name => task.Name;

    public override string Title => $"The {Name} task, {(Settings.OnValidation ? ValidationSequences : TestSequences)} "
        + $"{ScoredPart} sequences of {task.Steps} steps";

    /// <summary>The true model with as many particles as the learned ones, and with enough to be the limit.</summary>
    public override IReadOnlyList<string> References => ["true-model", "limit"];

    protected override Columns Columns => task.Columns;

    protected override int Positions => positions;

    private int TestSequences => Settings.TestSequences ?? 200;

    private int ValidationSequences => ValidationSteps / task.Steps;

    protected override DataSplit Data(ulong seed) => new(
        task.Simulate(TrainingSteps / task.Steps, RandomSource.Key(seed, 0)),
        task.Simulate(ValidationSequences, ValidationSeed),
        task.Simulate(TestSequences, TestSeed));

    protected override Outcome Reference(string name, IReadOnlyList<Sequence> sequences, FilterOptions options) =>
        Score(
            task.TrueModel, sequences, name == "limit" ? options with { Particles = LimitParticles, Resampler = null } : options);
}
