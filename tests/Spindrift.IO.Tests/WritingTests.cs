using System.Runtime.Versioning;

namespace Spindrift.IO.Tests;

public sealed class WritingTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("plain", "plain")]
    [InlineData("-1.5e3", "-1.5e3")]
    [InlineData("=1+1", "'=1+1")]
    [InlineData(" @SUM(A1)", "' @SUM(A1)")]
    [InlineData("\u001B-2+3", "'-2+3")]
    [InlineData("a;=1", "\"a;=1\"")]
    [InlineData("say \"hi\",\nthen", "\"say \"\"hi\"\", then\"")]
    [InlineData("", "\"\"")]
    public void Text_stays_text(string text, string expected)
    {
        var written = new StringWriter();
        new CsvWriter(written).WriteHeader([text]);
        Assert.Equal(expected + "\n", written.ToString());
    }

    [Fact]
    public void Numbers_keep_their_digits()
    {
        var written = new StringWriter();
        new CsvWriter(written).Write([5_000_000.01, -0.1 - 0.2, double.NaN, 1_700_000_000.123]);
        Assert.Equal("5000000.01,-0.3,,1700000000.123", written.ToString());
    }

    [Theory]
    [InlineData("obs=", "series_id,time,state_1,observation_1,observation_2,control_1")]
    [InlineData("obs==a,b state=x action=u series=run time=t step=0.1", "run,t,x,'=a,b,u")]
    public void Sequences_read_back_the_same(string options, string header)
    {
        var sequence = new Sequence([[1, double.NaN], [-3, 4]]) { States = [[5_000_000.01], [6]], Actions = [[7], [8]] };
        SequenceWriter.Save(folder.PathOf("out.csv"), [sequence, sequence], Given.Columns(options));
        Assert.Equal(header, File.ReadLines(folder.PathOf("out.csv")).First());
        var data = Given.ReadFile(folder.PathOf("out.csv"), options);
        Assert.Equal("1 NaN|-3 4 / 1 NaN|-3 4", Given.Observations(data));
        Assert.Equal(("5000000.01|6", "7|8"), (Given.Show(data.Sequences[1].States), Given.Show(data.Sequences[1].Actions)));
    }

    [Fact]
    public void A_failed_write_leaves_the_old_file_and_nothing_else()
    {
        string path = folder.Write("model", "old");
        AtomicFile.Check(path);
        var error = Assert.Throws<IOException>(() => AtomicFile.Write(path, stream =>
        {
            stream.Write(new byte[100_000]);
            throw new IOException("No space left on device");
        }));
        Assert.Contains($"{path} could not be written: No space", error.Message);
        Assert.Equal([path], Directory.GetFileSystemEntries(folder.Root));
        Assert.Equal("old", File.ReadAllText(path));
    }

    [Theory]
    [InlineData("absent/out.csv", "no folder|Create it")]
    [InlineData(".", "is a folder")]
    [InlineData("a\0b", "not a file name")]
    public void Bad_targets_get_one_line(string name, string parts) => Given.AssertRefused(() =>
    {
        AtomicFile.Check(folder.PathOf(name));
        return null;
    }, parts);

    [SkippableFact]
    [UnsupportedOSPlatform("windows")]
    public void Links_permissions_and_devices_survive()
    {
        Skip.If(OperatingSystem.IsWindows());
        string target = folder.Write("target", "");
        File.SetUnixFileMode(target, UnixFileMode.UserRead | UnixFileMode.UserWrite);
        File.CreateSymbolicLink(folder.PathOf("link"), "target");
        AtomicFile.WriteText(folder.PathOf("link"), writer => writer.Write("new"));
        Assert.Equal(("new", "target"), (File.ReadAllText(target), new FileInfo(folder.PathOf("link")).LinkTarget));
        Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(target));
        AtomicFile.WriteText("/dev/null", writer => writer.Write("gone"));
        Assert.Empty(File.ReadAllText("/dev/null"));
    }
}
