namespace Spindrift.IO.Tests;

public class FrameTests
{
    [Theory]
    [InlineData("rgb.npy", 3, 1)]
    [InlineData("rgba.npy", 3, 1)]
    [InlineData("rgb_float.npy", 3, 1)]
    [InlineData("rgb_fortran.npy", 3, 1)]
    [InlineData("rgb_runs.npy", 3, 2)]
    [InlineData("rgb.npz:rgb", 3, 1)]
    [InlineData("grey.npy", 1, 1)]
    public void Arrays_give_their_bytes(string name, int channels, int sequences)
    {
        var frames = ArrayFrames.Open(Given.Fixture(name));
        Assert.Equal((new FrameShape(2, 9 / channels, channels), 4), (frames.Shape, frames.Count));
        Assert.Equal(sequences, frames.Sequences.Count);
        Assert.Equal(Expected(3), Pixels(frames.Sequences[^1], 4 / sequences - 1));
    }

    [Fact]
    public void An_array_gives_each_row_its_frame()
    {
        var data = Given.Read("id,time\np,0\nq,0\np,1\np,3\n", "obs= series=id frames=rgb.npy");
        var frames = data.Sequences[0].Frames!;
        Assert.Equal([true, true, false, true], Enumerable.Range(0, frames.Count).Select(frames.Has));
        Assert.Equal([Expected(2), Expected(1)], [Pixels(frames, 1), Pixels(data.Sequences[1].Frames!, 0)]);
        Given.AssertRefused(() => Given.Read("a,b\n1,2\n", "frames=rgb.npy"), "4 frames|1 row");
        Given.AssertRefused(() => Given.Read("a\n1\n2\n3\n4\n5\n", "obs=a frames=rgb.npy"), "4 frames|more rows");
    }

    [Fact]
    public void A_column_of_paths_gives_frames()
    {
        using var folder = Pictures();
        string table = folder.Write("a.csv", "frame,x\npics/rgb.png,1\n,2\npics\\rgba.png,3\npics/orange.jpg,4\n");
        var frames = Given.ReadFile(table, "obs= state=x images=frame").Sequences[0].Frames!;
        Assert.Equal((new FrameShape(2, 3, 3), false), (frames.Shape, frames.Has(1)));
        Assert.Equal([Expected(0), Expected(1)], [Pixels(frames, 0), Pixels(frames, 2)]);
        Assert.All(Pixels(frames, 3)[..3].Zip([200, 100, 50]), pair => Assert.InRange(pair.First - pair.Second, -2, 2));
    }

    [Theory]
    [InlineData("pics/absent.png", "no image|absent.png")]
    [InlineData("pics/grey.png", "9x2 RGB|must be 3x2 RGB")]
    [InlineData("pics/cut-rgb.png", "cut short")]
    [InlineData("pics/cut-orange.jpg", "cut short")]
    [InlineData("a.csv", "not a PNG or JPEG")]
    public void A_bad_frame_is_named_with_its_row(string cell, string parts)
    {
        using var folder = Pictures();
        string table = folder.Write("a.csv", $"frame\npics/rgb.png\n{cell}\n");
        Given.AssertRefused(() => Given.ReadFile(table, "obs= images=frame"), "a.csv, line 3|" + parts);
    }

    [Fact]
    public void A_cache_of_one_frame_serves_many_threads_and_forgets()
    {
        using var folder = Pictures();
        var files = new ImageFiles(null, cacheBytes: 300);
        Frames[] frames = [files.Open(folder.Root, "pics/rgb.png", "here"), files.Open(folder.Root, "pics/rgba.png", "here")];
        Parallel.For(0, 200, i => Assert.Equal(Expected(i % 2), Pixels(frames[i % 2], 0)));
        Pixels(frames[1], 0);
        Directory.Delete(folder.PathOf("pics"), recursive: true);
        Assert.Equal(Expected(1), Pixels(frames[1], 0));
        Given.AssertRefused(() => Pixels(frames[0], 0), "rgb.png");
    }

    private static ScratchFolder Pictures()
    {
        var folder = new ScratchFolder();
        Directory.CreateDirectory(folder.PathOf("pics"));
        foreach (string name in new[] { "rgb.png", "rgba.png", "grey.png", "orange.jpg" })
        {
            File.Copy(Given.Fixture(name), folder.PathOf($"pics/{name}"));
            File.WriteAllBytes(folder.PathOf($"pics/cut-{name}"), File.ReadAllBytes(Given.Fixture(name))[..^5]);
        }
        return folder;
    }

    private static byte[] Expected(int frame) => [.. Enumerable.Range(18 * frame, 18).Select(i => (byte)(3 * i))];

    private static byte[] Pixels(Frames frames, int index)
    {
        byte[] pixels = new byte[18];
        frames.Read(index, pixels);
        return pixels;
    }
}
