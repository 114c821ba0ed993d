using System.Text;
using Spindrift.IO;

namespace Spindrift.Cli.Tests;

public class ImageCommandTests : ToolTest
{
    private const int Side = 8, Rows = 120;

    [Fact]
    public void A_model_of_frames_is_trained_saved_and_run_and_names_frames_that_do_not_fit()
    {
        // A bright column that swings across the frame.
        int[] places = [.. Enumerable.Range(0, Rows).Select(row => (int)(3.99 + 3.9 * Math.Sin(row / 3.0)))];
        string data = Lines("data.csv", ["series_id,x", .. places.Select((place, row) => $"{row / 12},{place}")]);
        string frames = Frames("frames.npy", Side, places), model = Folder.PathOf("model");
        Tool.Ok("train", data, "--state", "x", "--frames", frames, "--iterations", "2", "--hidden", "4", "--out", model);

        string[] filter = ["filter", model, data, "--particles", "100"];
        double[] Means(string file) => Numbers(Tool.Ok([.. filter, "--frames", file, "--resample-below", "0"]).Output, "x_mean");
        SpecifiedModel loaded = ModelFile.Load(model);
        Dataset read = Dataset.Read([data], loaded.Columns, new() { FrameFiles = [frames] });
        Close.Each(FrameByFrame(loaded, read.Sequences), Means(frames), 1e-6, "means");
        string[] stream = ["filter", model, "-", "--particles", "100", "--frames", frames, "--resample-below", "0"];
        Assert.Equal(Means(frames), Numbers(Tool.Run(stream, File.ReadAllText(data)).Output, "x_mean"));
        Assert.NotEqual(Means(frames), Means(Frames("mirrored.npy", Side, [.. places.Select(place => Side - 1 - place)])));

        Assert.Contains("Give --images COLUMN or --frames FILE", Tool.Run(filter).Errors);
        Tool wide = Tool.Run([.. filter, "--frames", Frames("wide.npy", Side + 1, places)]);
        Assert.True(wide.Status == 2 && wide.Errors.Contains("wide.npy"), wide.Errors);
        Assert.Contains("would replace", Tool.Run([.. filter, "--frames", frames, "--out", frames]).Errors);
    }

    /// <summary>The tool encodes frames singly. A batch rounds differently, and may pick other scouts.</summary>
    private static IEnumerable<double> FrameByFrame(SpecifiedModel model, IReadOnlyList<Sequence> sequences)
    {
        var options = new FilterOptions { Particles = 100, ResampleBelow = 0 };
        byte[] pixels = new byte[Side * Side];
        foreach ((int index, Sequence sequence) in sequences.Index())
        {
            using Tracker tracker = model.Track(Inference.ForSequence(options, index, sequences.Count));
            for (int step = 0; step < sequence.Length; step++)
            {
                sequence.Frames!.Read(step, pixels);
                yield return tracker.StepWithFrame(pixels).Mean[0];
            }
        }
    }

    private string Frames(string name, int width, int[] places)
    {
        string header = $"{{'descr': '|u1', 'fortran_order': False, 'shape': ({Rows}, {Side}, {width}), }}".PadRight(117) + "\n";
        var pixels = from place in places
                     from pixel in Enumerable.Range(0, Side * width)
                     select (byte)(pixel % width == place ? 255 : 0);
        File.WriteAllBytes(
            Folder.PathOf(name), [0x93, .. "NUMPY"u8, 1, 0, 118, 0, .. Encoding.ASCII.GetBytes(header), .. pixels]);
        return Folder.PathOf(name);
    }
}
