namespace Spindrift.Experiments.Tests;

public class ImageTaskTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Recorded_mazes_run_to_a_table_and_pictures(bool paper)
    {
        using var folder = new ScratchFolder();
        var settings =
            new Settings { Data = TestFiles.Fixture("maze"), Iterations = 1, Profile = paper ? Profile.Paper : Profile.Tuned };
        Results results = new Sweep(new MazeTask(settings)) { Folder = folder.Root }.Perform();
        Assert.InRange(results["nf-dpf"].Mean(ImageTask.LastStep.Key), 0, 2000);
        // Exact odometry from the true start errs only by what the particles' noise adds.
        Assert.InRange(results["odometry"].Outcomes[0].Curves[ImageTask.Error][1], 0.01, 5);
        Assert.Equal(2, Directory.GetFiles(folder.Root, "maze-1*.png").Length);
    }

    [Fact]
    public void Dead_reckoning_on_disks_drifts_as_a_random_walk()
    {
        var settings = new Settings { TestSequences = 200 };
        Outcome outcome = new DiskTask(settings).Perform(new("odometry", 0, settings));
        Assert.Equal(Math.Sqrt(49 * 2 * 20), outcome[ImageTask.LastStep], 4.0);
    }
}
