namespace Spindrift.Experiments.Tests;

public sealed class SupervisedTaskTests
{
    [SkippableFact]
    public void On_NCLT_a_fitted_model_beats_the_summed_odometry()
    {
        var task = new NcltTask(new() { Data = TestFiles.Recording("nclt-2012-01-22.csv") });
        Results results = new Sweep(task) { Methods = ["kalman"] }.Perform();

        Assert.Equal(51.2, results["odometry"].Mean("rmse"), 0.05);
        Assert.InRange(results["kalman"].Mean("rmse"), 0, 20);
    }

    [Fact]
    public void The_NCLT_test_windows_are_the_last_and_each_starts_from_its_truth()
    {
        // The odometry reads 0.1 too high in the last 585 rows only, so the error is 0.1 t in each test window.
        using var folder = new ScratchFolder();
        var settings = new Settings { Data = Drive(folder, 1404), Profile = Profile.Paper };
        double Error(Settings given) =>
            new Sweep(new NcltTask(given)) { Methods = ["kalman"] }.Perform()["odometry"].Mean("rmse");

        Assert.Equal(0.1 * Math.Sqrt(194 * 389 / 6.0), Error(settings), 1e-6);
        Assert.Equal(0, Error(settings with { OnValidation = true }), 1e-6);
    }

    [Fact]
    public void A_recording_that_is_absent_or_short_is_refused()
    {
        using var folder = new ScratchFolder();
        Assert.Contains("--data", Assert.Throws<InputException>(() => new NcltTask(new())).Message);
        Assert.Contains(
            "1404 rows", Assert.Throws<InputException>(() => new NcltTask(new() { Data = Drive(folder, 1403) })).Message);
    }

    [Theory]
    [InlineData("growth")]
    [InlineData("tracking")]
    public void The_true_model_beats_a_fitted_Kalman_filter(string name)
    {
        var settings = new Settings { Profile = Profile.Paper, Iterations = 1, TestSequences = 4 };
        Experiment task = Catalogue.Offers.Single(offer => offer.Name == name).Create(settings);
        Results results = new Sweep(task) { Methods = ["kalman", "aesmc"] }.Perform();

        Assert.InRange(results["limit"].Mean("rmse"), 0, 0.8 * results["kalman"].Mean("rmse"));
        Assert.InRange(results["limit"].Mean("coverage90"), 0.8, 0.97);
        Assert.InRange(results["aesmc"].Mean("rmse"), results["limit"].Mean("rmse"), 3 * results["kalman"].Mean("rmse"));
    }

    private static string Drive(ScratchFolder folder, int rows) => folder.Write("drive.csv", "x,y,vx,vy,odo_vx,odo_vy\n"
        + string.Concat(Enumerable.Range(0, rows).Select(row => $"{row},{2 * row},1,2,{(row < 1404 - 585 ? "1" : "1.1")},2\n")));
}
