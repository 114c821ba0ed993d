using System.Text;

namespace Spindrift.IO.Tests;

public class SafetensorsTests
{
    [Fact]
    public void A_file_in_the_published_layout_is_read_and_written_byte_for_byte()
    {
        var file = Safetensors.Load(Given.Fixture("python.safetensors"));
        Assert.Equal([0f, 1, 2, 3, 4, 5], file.Tensors["weights"].ToFloats());
        Assert.Equal([2, 3], file.Tensors["weights"].Shape);
        Assert.Equal([5_000_000.01], file.Tensors["mean"].ToDoubles());
        Assert.Equal(File.ReadAllBytes(Given.Fixture("python.safetensors")), Bytes(file));
    }

    [Fact]
    public void Every_cut_and_every_changed_byte_is_noticed()
    {
        var tensors = new Dictionary<string, StoredTensor> { ["w"] = StoredTensor.Of([1f, 2]), ["none"] = StoredTensor.Of(""u8) };
        byte[] whole = Bytes(new(tensors, new Dictionary<string, string> { ["spec"] = "x = \"1\"\n" }));
        Assert.Equal("x = \"1\"\n", Read(whole).Metadata["spec"]);
        for (int at = 0; at < whole.Length; at++)
        {
            Given.AssertRefused(() => Read(whole[..at]), "model is damaged");
            Given.AssertRefused(() => Read([.. whole[..at], (byte)(whole[at] ^ 1), .. whole[(at + 1)..]]), "model is damaged");
        }
    }

    [Theory]
    [InlineData("'dtype':'F32','shape':[250000000],'data_offsets':[0,1000000000]", "promises 1000000000 bytes")]
    [InlineData("'dtype':'F32','shape':[65536,65536,65536,65536],'data_offsets':[0,0]", "does not match its size")]
    [InlineData("'dtype':'F32','shape':[-1,-1],'data_offsets':[0,4]", "negative")]
    [InlineData("'dtype':'U8','shape':[2],'data_offsets':[2,4]", "does not start")]
    [InlineData("'dtype':'I32','shape':[1],'data_offsets':[0,4]", "not of type")]
    [InlineData("'dtype':'F32','shape':'1'", "malformed")]
    [InlineData("'dtype':'F32','shape':[1],'data_offsets':[0,4]", "no checksum")]
    public void Headers_that_lie_are_refused_before_allocating(string entry, string parts)
    {
        byte[] header = Encoding.UTF8.GetBytes($"{{'w':{{{entry}}}}}".Replace('\'', '"'));
        long before = GC.GetAllocatedBytesForCurrentThread();
        Given.AssertRefused(() => Read([.. BitConverter.GetBytes((long)header.Length), .. header, 0, 0, 0, 0]), parts);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1_000_000);
    }

    private static Safetensors Read(byte[] bytes) => Safetensors.Read(new MemoryStream(bytes), "model");

    private static byte[] Bytes(Safetensors file)
    {
        var stream = new MemoryStream();
        file.Write(stream);
        return stream.ToArray();
    }
}
