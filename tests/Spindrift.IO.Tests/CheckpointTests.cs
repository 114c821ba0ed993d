using Spindrift.Autodiff;

namespace Spindrift.IO.Tests;

public sealed class CheckpointTests : IDisposable
{
    internal const string KeptFingerprint = "bd228218e980d4990a4230efb6d1bc09";

    private static readonly string Kept = TestFiles.Fixture("formats/run-v1.checkpoint");

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_checkpoint_of_version_1_opens_whole()
    {
        // The expected values were read from the file with NumPy.
        StageState stage = Assert.Single(CheckpointFile.Load(Kept, KeptFingerprint));
        Assert.Equal(
            ("end to end", 22, 23, -1.1807822229848906), (stage.Name, stage.Iteration, stage.History.Count, stage.BestLoss));
        double[] sums = [.. ((float[][])[stage.Values, stage.Best, stage.Means, stage.Squares])
            .Select(part => part.Sum(value => (double)value))];
        Close.Each([5.673247155616991, 6.96716848568758, -0.08510843103283605, 0.021770255351304932], sums, 1e-12, "sums");
        Assert.True(stage.History[0] is { Loss: double.NaN, ValidationLoss: not null });
        Assert.True(stage.History[1] is { Iteration: 1, Iterations: 2000, ValidationLoss: null });

        CheckpointFile.Save(folder.PathOf("again"), KeptFingerprint, [stage]);
        Assert.Equal(File.ReadAllBytes(Kept), File.ReadAllBytes(folder.PathOf("again")));
    }

    [Fact]
    public void Another_run_s_checkpoint_is_refused() =>
        Given.AssertRefused(() => CheckpointFile.Load(Kept, "other"), "run-v1.checkpoint|other data or options|--resume");

    [Fact]
    public void Stages_that_another_version_chose_are_named_and_done_again()
    {
        string[] outdated = [];
        var journal = new Journal(CheckpointFile.Load(Kept, KeptFingerprint), _ => { }, TimeSpan.MaxValue)
        {
            Outdated = stages => outdated = stages,
        };
        var fresh = new StageState { Name = "dynamics", Values = [1], Best = [1], Means = [0], Squares = [0] };
        Assert.Same(fresh, journal.Open(fresh));
        Assert.Equal(["end to end"], outdated);
    }

    [Fact]
    public void A_run_that_has_diverged_resumes_to_the_same_bits()
    {
        (float[] Values, int BackOffs, string Warnings) Train(Journal journal)
        {
            var variance = new Parameter("variance", 1f);
            var model = new StateSpaceModel(Gaussian.Standard(1), Gaussian.Around(c => c.Previous, Covariance.Diagonal([1])),
                Gaussian.Around(1, c => c.State, _ => 0.5f * variance.Tensor.Log()));
            TrainingResult result = Trainer.Fit(model, [new([[0.1], [0.2], [0.1], [0]])],
                new() { Iterations = 40, LearningRate = 2, Journal = journal });
            return (new ParameterVector(model.Parameters).Values(), result.BackOffs, string.Concat(result.Warnings));
        }

        var unbroken =
            Train(new([], stages => CheckpointFile.Save(folder.PathOf($"{stages[0].Iteration}"), "run", stages), default));
        Assert.True(unbroken.BackOffs > 0);
        foreach (int iteration in (int[])[1, 13, 35, 40])
        {
            var resumed = Train(new(CheckpointFile.Load(folder.PathOf($"{iteration}"), "run"), _ => { }, TimeSpan.MaxValue));
            Assert.Equal(unbroken.Values, resumed.Values);
            Assert.Equal((unbroken.BackOffs, unbroken.Warnings), (resumed.BackOffs, resumed.Warnings));
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_run_that_dies_in_any_stage_resumes_to_the_same_bits(bool hasTruth)
    {
        Sequence data = ModelFile.Load(TestFiles.Fixture("nile.toml")).Simulate(1, 120)[0];
        byte[] Learn(LearningOptions options, out IReadOnlyList<TrainingProgress> history)
        {
            LearningResult result = Learner.Learn(
                [hasTruth ? data : data with { States = null }], new() { Observations = ["volume"], States = ["level"] },
                options with { Method = Method.NfDpf, Iterations = 4, Hidden = 4, Particles = 8 });
            ModelFile.Save(result.Model, folder.PathOf("model"));
            history = result.History;
            return File.ReadAllBytes(folder.PathOf("model"));
        }

        // What is on disk when a process dies is whatever was last saved: here, the middle of each stage in turn.
        var copies = new List<string>();
        void Keep(IReadOnlyList<StageState> stages)
        {
            if (stages[^1].Iteration != 2)
                return;
            copies.Add(folder.PathOf($"{copies.Count}.checkpoint"));
            CheckpointFile.Save(copies[^1], "run", stages);
        }

        int allUpdates = 0;
        byte[] unbroken =
            Learn(new() { Journal = new([], Keep, TimeSpan.Zero), Progress = _ => allUpdates++, Threads = 1 }, out var whole);
        Assert.True(copies.Count > 1);
        foreach (string copy in (string[])[copies[0], copies[copies.Count / 2], copies[^1]])
        {
            int updates = 0;
            var journal = new Journal(CheckpointFile.Load(copy, "run"), _ => { }, TimeSpan.MaxValue);
            Assert.Equal(unbroken, Learn(new() { Journal = journal, Progress = _ => updates++, Threads = 2 }, out var resumed));
            Assert.Equal(whole.Select(news => news with { Seconds = 0 }), resumed.Select(news => news with { Seconds = 0 }));
            Assert.InRange(updates, 1, allUpdates - 3);
        }
    }
}
