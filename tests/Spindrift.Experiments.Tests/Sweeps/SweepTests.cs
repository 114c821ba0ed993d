using System.Text.Json.Nodes;

namespace Spindrift.Experiments.Tests;

public sealed class SweepTests : IDisposable
{
    private static readonly Metric Value = new("value", "Value");

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Tables_hold_the_mean_the_deviation_and_the_papers_figure()
    {
        Results results = SweepOf(new(new())).Perform();

        Assert.Contains("| first | 3 | 11 ± 1 (7.5) |", File.ReadAllLines(folder.PathOf("counting-tuned.md")));
        Assert.Contains("second,value,3,21,1,", File.ReadAllLines(folder.PathOf("counting-tuned.csv")));
        Assert.Equal("PNG"u8.ToArray(), File.ReadAllBytes(folder.PathOf("counting-tuned.png"))[1..4]);
        JsonObject json = Report.Json(results);
        Assert.Equal((21, 0), ((double)json["methods"]!["second"]!["value"]!, (double)json["limit"]!["value"]!));
        Assert.False(json.ContainsKey("value"));
    }

    [Fact]
    public void An_interrupted_sweep_repeats_only_the_run_that_was_cut_short()
    {
        using var interrupt = new CancellationTokenSource();
        var broken = new Counting(new()) { DuringFourthRun = interrupt.Cancel };
        Assert.Throws<OperationCanceledException>(() => SweepOf(broken).Perform(interrupt.Token));

        var resumed = new Counting(new());
        Results results = SweepOf(resumed).Perform();

        Assert.Equal(["second 1", "first 2", "second 2", "limit 0"], resumed.Performed);
        Assert.Equal([20, 21, 22], results["second"].Outcomes.Select(outcome => outcome[Value]));
    }

    [Fact]
    public void Runs_with_other_settings_or_other_input_are_never_reused()
    {
        SweepOf(new(new())).Perform();
        Counting[] others = [new(new() { Iterations = 3 }), new(new() { Profile = Profile.Paper }), new(new(), "another file")];
        foreach (Counting other in others)
        {
            SweepOf(other).Perform();
            Assert.Equal(7, other.Performed.Count);
        }
    }

    [Theory]
    [InlineData("")]
    [InlineData("{}")]
    [InlineData("{\"run\":")]
    public void A_damaged_run_is_run_again(string damage)
    {
        SweepOf(new(new())).Perform();
        File.WriteAllText(Directory.GetFiles(folder.PathOf("runs"), "counting-first-2-*").Single(), damage);
        var again = new Counting(new());
        SweepOf(again).Perform();
        Assert.Equal(["first 2"], again.Performed);
    }

    [Fact]
    public void A_seed_that_diverged_is_not_averaged_away()
    {
        var row = new ResultRow("first", [new() { [Value] = 1 }, new() { [Value] = double.NaN }], IsReference: false);
        Assert.True(double.IsNaN(row.Mean(Value.Key)));
    }

    [Fact]
    public async Task Two_processes_share_the_runs_and_both_get_every_result()
    {
        using var meeting = new Barrier(2);
        double[][] offered = new double[2][];
        Counting[] experiments = [new(new()), new(new())];
        Results[] results = await Task.WhenAll(experiments.Select((experiment, rank) => Task.Factory.StartNew(
            () => (SweepOf(experiment) with { Folder = null, Team = new Pair(rank, meeting, offered) }).Perform(),
            TaskCreationOptions.LongRunning)));

        Assert.Equal(["second 0", "second 1", "second 2"], experiments[1].Performed);
        Assert.All(results, each => Assert.Equal([11, 21, 0], each.Rows.Select(row => row.Mean(Value.Key))));
    }

    [Fact]
    public void A_bad_method_or_folder_is_refused_before_any_run()
    {
        var experiment = new Counting(new());
        Sweep sweep = SweepOf(experiment);
        Assert.Contains(
            "first, second", Assert.Throws<InputException>(() => (sweep with { Methods = ["third"] }).Perform()).Message);
        string file = folder.Write("file", "");
        Assert.Contains("--out", Assert.Throws<InputException>(() => (sweep with { Folder = file }).Perform()).Message);
        Assert.Empty(experiment.Performed);
    }

    private Sweep SweepOf(Counting experiment) => new(experiment) { Methods = ["all"], Seeds = 3, Folder = folder.Root };

    private sealed class Counting(Settings settings, string input = "") : Experiment(settings)
    {
        public List<string> Performed { get; } = [];

        public Action? DuringFourthRun { get; init; }

        public override string Name => "counting";

        public override string Title => "Counting";

        public override string Fingerprint => input;

        public override IReadOnlyList<Metric> Metrics => [Value];

        public override IReadOnlyList<string> Methods => ["first", "second"];

        public override IReadOnlyList<string> References => ["limit"];

        public override double? Published(string method, Metric metric) => method == "first" ? 7.5 : null;

        public override IEnumerable<Figure> Figures(Results results) =>
            [new(Name, [new("Across", "Up", [new("line", [1, 2, 3], [1, double.NaN, 0])]) { LogUp = true }])];

        public override Outcome Perform(Run run)
        {
            Performed.Add($"{run.Name} {run.Seed}");
            if (Performed.Count == 4)
                DuringFourthRun?.Invoke();
            return new() { [Value] = run.Seed + run.Name switch { "first" => 10.0, "second" => 20, _ => 0 } };
        }
    }
}
