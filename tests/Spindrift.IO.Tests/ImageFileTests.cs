using StbImageSharp;

namespace Spindrift.IO.Tests;

public class ImageFileTests
{
    [Fact]
    public void Ten_bits_in_sixteen_use_the_full_range()
    {
        var data = Given.ReadFile(Given.Case("images/d16.png.csv"), "obs= images=img");
        byte[] pixels = Pixels(data.Sequences[0].Frames!);
        Assert.Equal([0, 8, 16, 246, 255], new int[] { pixels[0], pixels[1], pixels[2], pixels[30], pixels[31] });
        Assert.Contains("10-bit", data.Notes.Single());
        Assert.Equal(10, SpecificationReader.Read(SpecificationWriter.Write(new ModelSpecification { Columns = data.Columns }))
            .Columns.ImageBits);
    }

    [Theory]
    [InlineData(12, 63, "12-bit")]
    [InlineData(8, 255, "clipped")]
    public void A_remembered_depth_is_kept(int bits, int brightest, string note)
    {
        var data = Dataset.Read([Given.Case("images/d16.png.csv")], new() { Images = "img", ImageBits = bits });
        Assert.Equal(brightest, Pixels(data.Sequences[0].Frames!)[31]);
        Assert.Contains(note, data.Notes.Single());
    }

    [Fact]
    public void A_dark_frame_stays_darker_than_a_bright_one()
    {
        var depth = new BitDepth(null);
        depth.Include([400]);
        depth.Include([4000]);
        Assert.Equal([25, 250], depth.ToBytes([400, 4000]));
    }

    [Theory]
    [InlineData("deep_grey.png", 1)]
    [InlineData("deep_rgb.png", 3)]
    [InlineData("deep_rgba.png", 3)]
    public void Sixteen_bit_samples_are_exact(string name, int channels) => Assert.Equal(
        Enumerable.Range(0, 99 * channels).Select(i => (ushort)(37 * i * i % 4096)),
        DeepPng.Decode(new(File.ReadAllBytes(Given.Fixture(name))), channels));

    [Fact]
    public void A_photograph_taken_upside_down_is_upright()
    {
        var frames = Given.ReadFile(Given.Case("images/exif.jpg.csv"), "obs= images=img").Sequences[0].Frames!;
        byte[] stored = ImageResult.FromMemory(File.ReadAllBytes(Given.Case("images/exif.jpg"))).Data;
        Assert.NotEqual(stored, Pixels(frames));
        Assert.Equal(stored.Chunk(3).Reverse().SelectMany(pixel => pixel), Pixels(frames));
    }

    [Fact]
    public void Every_orientation_is_shown_as_Pillow_shows_it()
    {
        var files = new ImageFiles(new(2, 3, 1));
        for (int code = 1; code <= 8; code++)
            Assert.Equal([0, 1, 2, 3, 4, 5], Pixels(files.Open("", Given.Fixture($"turned_{code}.png"), "here")));
    }

    private static byte[] Pixels(Frames frames)
    {
        byte[] pixels = new byte[frames.Shape.Bytes];
        frames.Read(0, pixels);
        return pixels;
    }
}
