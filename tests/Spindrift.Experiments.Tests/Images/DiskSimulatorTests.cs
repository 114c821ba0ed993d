using MathNet.Numerics.Statistics;
using Spindrift.Autodiff;

namespace Spindrift.Experiments.Tests;

public class DiskSimulatorTests
{
    [Fact]
    public void A_lone_red_disk_has_radius_seven_and_is_centred_on_the_state()
    {
        Sequence sequence = new DiskSimulator(Distractors: 0).Simulate(50, new RandomSource(1));
        int[] inside = [.. Enumerable.Range(0, 50).Where(step => sequence.States![step].All(value => Math.Abs(value) < 55))];
        Assert.NotEmpty(inside);
        foreach (int step in inside)
        {
            int[] red = RedPixels(sequence, step);
            Assert.InRange(red.Length, 146, 162);
            Assert.Equal(sequence.States![step][0], red.Average(pixel => pixel % 128 + 0.5) - 64, 0.3);
            Assert.Equal(sequence.States[step][1], red.Average(pixel => pixel / 128 + 0.5) - 64, 0.3);
        }
    }

    [Fact]
    public void Moves_differ_from_actions_by_both_noises_and_other_disks_sometimes_hide_the_red_one()
    {
        var random = new RandomSource(2);
        Sequence[] runs = [.. Enumerable.Range(0, 40).Select(_ => new DiskSimulator().Simulate(50, random))];
        IEnumerable<double> residuals = runs.SelectMany(run =>
            Enumerable.Range(1, 49).Select(step => run.States![step][0] - run.States[step - 1][0] - run.Actions![step][0]));
        Assert.Equal(Math.Sqrt(4 * 4 + 2 * 2), residuals.StandardDeviation(), 0.2);
        Assert.Contains(runs, run => RedPixels(run, 5).Length == 0 && run.States![5].All(value => Math.Abs(value) < 55));
    }

    private static int[] RedPixels(Sequence sequence, int step)
    {
        byte[] pixels = new byte[128 * 128 * 3];
        sequence.Frames!.Read(step, pixels);
        return [.. Enumerable.Range(0, 128 * 128).Where(pixel => pixels.AsSpan(3 * pixel, 3) is [255, 0, 0])];
    }
}
