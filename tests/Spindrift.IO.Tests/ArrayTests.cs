using System.Text;

namespace Spindrift.IO.Tests;

public class ArrayTests
{
    [Fact]
    public void Every_type_byte_order_and_layout_gives_NumPys_values()
    {
        string path = Given.Fixture("types.npz");
        string[] names = [.. NumpyArray.Names(path)!.Where(name => name != "scalar")];
        Assert.Equal(34, names.Length);
        foreach (string name in names)
        {
            double Expected(int i) =>
                name[0] switch { 'i' => i - 12, 'u' => i * 10, 'f' => i / 4.0 - 2, _ => i % 3 == 0 ? 1 : 0 };
            var array = NumpyArray.Open(path, name);
            Assert.Equal([2, 3, 4], array.Shape);
            Assert.Equal(Enumerable.Range(0, 24).Select(Expected), array.ToDoubles());
        }
        Assert.Equal([2.5], NumpyArray.Open(path, "scalar").ToDoubles());
        Assert.Equal(NumpyArray.Open(path, "f4").ToDoubles(), NumpyArray.Open(Given.Fixture("version2.npy")).ToDoubles());
    }

    [Theory]
    [InlineData("pickled.npy", "pickled")]
    [InlineData("complex.npy", "'<c16'|astype")]
    [InlineData("records.npy", "records")]
    [InlineData("rgb.png", "not a NumPy array")]
    [InlineData("table.xlsx", "no arrays")]
    [InlineData("rgb.npz", "'rgb', 'unscaled'|rgb.npz:rgb")]
    [InlineData("rgb.npz:unscaled", "frame 0 holds 3|0 to 1")]
    [InlineData("rgb.npz:channels_first", "[1,3,2,2]|channels last")]
    [InlineData("version2.npy", "frame 0 holds -2")]
    public void Bad_arrays_get_one_line(string name, string parts) =>
        Given.AssertRefused(() => ArrayFrames.Open(Given.Fixture(name)), parts);

    [Theory]
    [InlineData("rgb.npy", "(4, 2, 3, 3), }        ", "(999999999, 2, 3, 3), }", "promises")]
    [InlineData("rgb.npy", "(4, 2,", "(-4,2,", "shape is malformed")]
    [InlineData("rgb.npz", "\u0003\u0006\u0009", "\u0003\u0007\u0009", "checksum")]
    public void Damage_is_noticed(string name, string before, string after, string parts)
    {
        using var folder = new ScratchFolder();
        string bytes = Encoding.Latin1.GetString(File.ReadAllBytes(Given.Fixture(name)));
        File.WriteAllBytes(folder.PathOf(name), Encoding.Latin1.GetBytes(bytes.Replace(before, after, StringComparison.Ordinal)));
        Given.AssertRefused(() => NumpyArray.Open(folder.PathOf(name), name == "rgb.npz" ? "rgb" : null).ToDoubles(), parts);
    }
}
