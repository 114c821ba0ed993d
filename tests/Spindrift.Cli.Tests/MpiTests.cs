using System.Diagnostics;
using System.Text.Json;
using Spindrift.Autodiff;
using Spindrift.IO;

namespace Spindrift.Cli.Tests;

/// <summary>Several real processes against one.</summary>
public class MpiTests : ToolTest
{
    private string Model => Folder.PathOf("model");

    private string Alone => Folder.PathOf("alone");

    [SkippableTheory]
    [InlineData("mpich", 2, 12, "--method nf-dpf")]
    [InlineData("mpich", 3, 12, "--method nf-dpf --batch 9 --report page.html")]
    [InlineData("mpich", 3, 7, "--method nf-dpf --latent 1")]
    [InlineData("mpich", 2, 7, "--latent auto")]
    [InlineData("mpich", 2, 1, "--seed 1")]
    [InlineData("openmpi", 3, 12, "--method nf-dpf")]
    public void Ranks_learn_the_model_that_one_process_does(string mpi, int ranks, int series, string options)
    {
        string[] train = ["train", Runs(series), "--iterations", "6", "--hidden", "8", "--json"];
        train = [.. train, .. options.Split(' ').Select(word => word == "page.html" ? Folder.PathOf(word) : word)];
        JsonElement shared = Ok(mpi, ranks, [.. train, "--out", Model]).Json;
        Assert.Equal(options.Contains("--report"), File.Exists(Folder.PathOf("page.html")));
        JsonElement alone = Tool.Ok([.. train, "--out", Alone]).Json;

        Assert.Equal(ranks, shared.GetProperty("cluster").GetProperty("ranks").GetInt32());
        foreach (string key in (string[])["summary", "sequences", "steps", "updates"])
            Assert.Equal(alone.GetProperty(key).ToString(), shared.GetProperty(key).ToString());
        AssertModelsMatch();
    }

    [Fact]
    public void A_rank_holds_only_its_own_sequences_and_knows_every_length()
    {
        string[] tables = [Runs(4), Runs(3)];
        Dataset whole = Dataset.Read(tables);
        Dataset[] shards =
            [.. Enumerable.Range(0, 3).Select(rank => Dataset.Read(tables, null, new() { Team = new Seat(rank, 3) }))];

        Assert.Equal([3, 2, 2], shards.Select(shard => shard.Sequences.Count).OrderDescending());
        foreach (Dataset shard in shards)
        {
            Assert.Equal(whole.Sequences.Select(sequence => sequence.Length), shard.Corpus.Lengths);
            Assert.Equal(whole.Notes, shard.Notes);
            Assert.Equal(0.5, shard.Columns.TimeStep);
        }
        foreach ((int index, Sequence sequence) in whole.Sequences.Index())
            Assert.Equal(sequence.States, shards.Select(each => each.Corpus.Sequences[index]).OfType<Sequence>().Single().States);
    }

    [SkippableTheory]
    [InlineData("mpich")]
    [InlineData("openmpi")]
    public void A_killed_rank_fails_the_job_and_an_interrupted_one_saves_it_and_both_resume(string mpi)
    {
        string[] train = ["train", Runs(12), "--method", "aesmc", "--iterations", "60", "--hidden", "8"];
        string[] saving = [.. train, "--out", Model, "--checkpoint-every", "0"];
        string checkpoint = Model + ".checkpoint";
        using (var job = new MpiJob(mpi, Folder.Root, 3, saving))
        {
            job.Await(checkpoint);
            job.Signal("KILL", rank: 1);
            Assert.NotEqual(0, job.Finish().Status);
            Assert.False(File.Exists(Model));
        }

        using (var job = new MpiJob(mpi, Folder.Root, 2, [.. saving, "--resume"]))
        {
            job.Await(checkpoint);
            job.Signal("INT", rank: 1);
            Tool stopped = job.Finish();
            Assert.Equal(130, stopped.Status);
            Assert.Single(stopped.Errors.Split('\n'), line => line.StartsWith("Interrupted.", StringComparison.Ordinal));
        }

        Assert.DoesNotContain("from the beginning", Ok(mpi, 2, [.. train, "--out", Model, "--resume"]).Errors);
        Assert.False(File.Exists(checkpoint));
        Tool.Ok([.. train, "--out", Alone]);
        AssertModelsMatch();
    }

    [SkippableTheory]
    [InlineData("mpich", "absent.csv", "--json", 2, "absent.csv")]
    [InlineData("mpich", "-", "--json", 2, "cannot be a pipe")]
    [InlineData("mpich", "runs12.csv", "--jsno", 2, "--jsno")]
    [InlineData("mpich", "runs7.csv", "--json", 1, "out of step")]
    [InlineData("openmpi", "absent.csv", "--json", 2, "absent.csv")]
    public void A_fault_on_one_rank_ends_all_with_one_line(string mpi, string data, string option, int status, string words)
    {
        Runs(7);
        string[] good = ["train", Runs(12), "--time-step", "0", "--out", Model];
        using var job = new MpiJob(mpi, Folder.Root, good, ["train", data, option, .. good[2..]], good);
        Tool run = job.Finish();
        Assert.Equal((status, ""), (run.Status, run.Output));
        Assert.Matches($"\\Aerror: .*{words}.*\n\\z", run.Errors);
        Assert.False(File.Exists(Model));
    }

    [SkippableFact]
    public void Compare_shares_out_its_methods()
    {
        string[] compare = ["compare", Runs(12), "--method", "kalman,aesmc,aesmc-bootstrap", "--iterations", "3", "--json"];
        JsonElement shared = Ok("mpich", 3, [.. compare, "--report", "page.html"]).Json, alone = Tool.Ok(compare).Json;
        Assert.Equal(Scores(alone), Scores(shared));
        Assert.Contains($"The best: {alone.GetProperty("best")}<", File.ReadAllText(Folder.PathOf("page.html")));

        static string[] Scores(JsonElement table) =>
            [.. table.GetProperty("methods").EnumerateObject().Select(row => $"{row.Name} {row.Value.GetProperty("rmse")}")];
    }

    [SkippableFact]
    public void Reproduce_shares_out_its_runs()
    {
        string[] reproduce = ["reproduce", "lgssm", "--seeds", "3", "--iterations", "2", "--test-sequences", "4", "--json"];
        Assert.Equal(Elbo(Tool.Ok(reproduce)), Elbo(Ok("mpich", 2, reproduce)));

        static double Elbo(Tool run) => run.Json.GetProperty("elbo").GetDouble();
    }

    [Fact]
    public void Without_the_library_one_line_says_what_to_install()
    {
        using Process tool = Process.Start(
            new ProcessStartInfo("dotnet", [typeof(App).Assembly.Location, "train", Nile, "--out", Model, "--mpi"])
            {
                RedirectStandardError = true,
                Environment = { ["SPINDRIFT_MPI_LIBRARY"] = Folder.PathOf("absent.so") },
            })!;
        Assert.Matches("\\Aerror: --mpi needs MPICH or Open MPI.*Install one.*\n\\z", tool.StandardError.ReadToEnd());
        tool.WaitForExit();
        Assert.Equal(2, tool.ExitCode);
    }

    private Tool Ok(string mpi, int ranks, string[] arguments)
    {
        using var job = new MpiJob(mpi, Folder.Root, ranks, arguments);
        Tool run = job.Finish();
        Assert.True(run.Status == 0, $"Status {run.Status}: {run.Errors}{run.Output}");
        return run;
    }

    private void AssertModelsMatch()
    {
        float[] Values(string path) => [.. ModelFile.Load(path).Parameters.SelectMany(parameter => parameter.ToArray())];
        Assert.Equal(Values(Alone), Values(Model), (expected, actual) => Math.Abs(expected - actual) <= 1e-5);
    }

    /// <summary>A nonlinear system's runs of unequal length, with missing readings and a gap in the times.</summary>
    private string Runs(int series)
    {
        var random = new RandomSource(1);
        List<string> lines = ["series_id,time,state_1,observation_1,control_1"];
        for (int run = 0; run < series; run++)
        {
            double state = random.NextNormal();
            for (int step = 0; step < 400 / series + run; step++)
            {
                double push = random.NextNormal();
                state = 0.5 * state + Math.Sin(2 * state) + 0.3 * push + 0.2 * random.NextNormal();
                double? reading = random.NextUniform() < 0.1 ? null : Math.Sinh(state) + 0.3 * random.NextNormal();
                if (step != 5 + run)
                    lines.Add(FormattableString.Invariant($"{run},{0.5 * step},{state},{reading},{push}"));
            }
        }
        return Lines($"runs{series}.csv", lines);
    }

    private sealed class Seat(int rank, int size) : Team
    {
        public override int Rank => rank;

        public override int Size => size;
    }
}
