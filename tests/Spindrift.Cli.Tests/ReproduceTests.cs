using System.Text.Json;

namespace Spindrift.Cli.Tests;

public sealed class ReproduceTests
{
    private static readonly string[] Tiny = ["reproduce", "lgssm", "--dim", "2", "--iterations", "2", "--test-sequences", "2"];

    [Fact]
    public void Json_has_the_promised_keys_and_the_same_values_on_two_threads()
    {
        JsonElement one = Tool.Ok([.. Tiny, "--json", "--threads", "1"]).Json,
            two = Tool.Ok([.. Tiny, "--json", "--threads", "2"]).Json;

        Assert.True(one.GetProperty("seconds_per_iteration").GetDouble() > 0);
        foreach (string key in (string[])["rmse", "parameter_error", "posterior_mean_error", "mean_ess", "elbo",
            "exact_log_likelihood"])
        {
            Assert.Equal(one.GetProperty(key).GetDouble(), two.GetProperty(key).GetDouble());
            Assert.Equal(
                one.GetProperty("optimal").GetProperty(key).GetDouble(), two.GetProperty("optimal").GetProperty(key).GetDouble());
        }
    }

    [Fact]
    public void A_second_sweep_into_one_folder_runs_only_what_is_new()
    {
        using var folder = new ScratchFolder();
        Tool.Ok([.. Tiny, "--out", folder.Root]);
        Tool second = Tool.Ok([.. Tiny, "--out", folder.Root, "--method", "nf-dpf,aesmc"]);

        Assert.Contains("nf-dpf, seed 0: already done\n", second.Errors);
        Assert.Contains("aesmc, seed 0\n", second.Errors);
        Assert.Contains("(-119.3)", second.Output);
    }

    [Theory]
    [InlineData("lgsm", "Use one of lgssm")]
    [InlineData("lgssm --method pfnet", "no --method 'pfnet'")]
    [InlineData("lgssm --dim 0", "--dim cannot be")]
    [InlineData("growth --dim 2", "--dim means nothing")]
    [InlineData("growth --learning-rate 0.1", "Remove --learning-rate")]
    [InlineData("nclt", "Give --data")]
    public void Bad_usage_gets_a_remedy(string arguments, string remedy)
    {
        Tool run = Tool.Run(["reproduce", .. arguments.Split(' ')]);
        Assert.Equal((2, ""), (run.Status, run.Output));
        Assert.Contains(remedy, run.Errors);
    }
}
