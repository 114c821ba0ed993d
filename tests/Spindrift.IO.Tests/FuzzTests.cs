using System.Text;
using CsCheck;

namespace Spindrift.IO.Tests;

/// <summary>Whatever the input, a parser gives sound values or an InputException. SPINDRIFT_FUZZ multiplies the cases.</summary>
public class FuzzTests
{
    private static readonly Gen<string> Token = Gen.OneOf(
        "a", "b", "time", "id", ",", ",", ";", "\t", " ", "\n", "\n", "\r", "\"", "#", "1", "2", "0", "13", "234",
        "2024", ".", "-", "/", ":", "e", "1e308", "1e-320", "NA", "inf", "Total", "some words", "T", "Q", "Z", "Jan",
        "é", "\uFEFF", "\u001B", "--");

    private static readonly Gen<string> Soup = Token.Array[0, 12].Select(string.Concat);

    internal static readonly Gen<(int At, byte Value, int Kind)[]> Edits =
        Gen.Select(Gen.Int[0, 1 << 20], Gen.Byte, Gen.Int[0, 9]).Array[1, 4];

    [Fact]
    public void Text()
    {
        var start = Gen.OneOf("", "a,b\n", "a\n1\n", "id;time;a;b\nx;1;2;3\n", "time a b\n1 2 3\n", "b,a,\n1,2\n");
        var options = Gen.OneOf("", "obs=a", "obs=a series=id model", "obs=a action=b", "obs=", "decimal=,", "obs= images=a");
        Run(Gen.Select(start, Soup, Soup, options), 4000, (head, body, tail, given) =>
            ReadAll(Encoding.UTF8.GetBytes(head + body + tail), given));
    }

    [Fact]
    public void Inspection()
    {
        using var folder = new ScratchFolder();
        var start = Gen.OneOf("", "a,b\n", "a\n1\n", "id;time;a\nx;1;2\n", "1 2\n3 4\n", "t,key,value\n1,a,2\n1,b,3\n");
        Sample(Gen.Select(start, Soup, Soup, Gen.Int[1, 12]), 400, input =>
        {
            var (head, row, tail, rows) = input;
            string path = folder.Write("a.csv", head + string.Concat(Enumerable.Repeat(row, rows)) + tail);
            Assert.Single(new DataSummary(path, new(), new()).Tables);
        });
    }

    [Fact]
    public void Times()
    {
        var time = Gen.OneOf(Token.Array[1, 6].Select(string.Concat), Gen.OneOf("1", "2024-01-13", "13/1/2024 1:02", "1:02"));
        var format = Gen.OneOf(Gen.OneOf("", "", "dates=dmy", "dates=%", "dates=yyyy'"), Soup.Select(text => "dates=" + text));
        Run(Gen.Select(time, time, time, format), 4000, (first, second, third, given) =>
            ReadAll(Encoding.UTF8.GetBytes($"time|a|b\n{first}|1|1\n{second}|1|1\n{third}|1|1\n"), given));
    }

    [Fact]
    public void Encodings_and_gzip()
    {
        const string Table = "time,a,b\n1,2.5,é\n2,3,4\n";
        byte[][] files = [Encoding.UTF8.GetBytes(Table), Encoding.Unicode.GetBytes(Table), TableTests.Gzip(Table)];
        Sample(Gen.Select(Gen.OneOf<byte[]>(files), Edits), 2000, input => ReadAll(Damage(input.Item1, input.Item2), "obs=a"));
    }

    [Theory]
    [InlineData("python.safetensors", 2000)]
    [InlineData("rgb.npy", 500)]
    [InlineData("rgb_fortran.npy", 300)]
    [InlineData("types.npz", 200)]
    [InlineData("table.xlsx", 100)]
    [InlineData("table.parquet", 100)]
    [InlineData("types.parquet", 100)]
    [InlineData("hours.xlsx", 50)]
    [InlineData("rgb.png", 200)]
    [InlineData("orange.jpg", 200)]
    public void Binary_files(string name, int cases)
    {
        using var folder = new ScratchFolder();
        byte[] whole = File.ReadAllBytes(Given.Fixture(name));
        string path = folder.PathOf(name);
        Sample(Edits, cases, edits =>
        {
            byte[] bytes = Damage(whole, edits);
            File.WriteAllBytes(path, bytes);
            switch (Path.GetExtension(name))
            {
                case ".safetensors":
                    Assert.Equal([5_000_000.01], Safetensors.Load(path).Tensors["mean"].ToDoubles());
                    break;
                case ".npz":
                    Assert.Equal(3.75, NumpyArray.Open(path, "f8").ToDoubles()[^1]);
                    break;
                case ".npy" or ".png" or ".jpg":
                    var frames = Path.GetExtension(name) == ".npy"
                        ? ArrayFrames.Open(path)
                        : new ImageFiles(null).Open("", path, "here");
                    frames.Read(frames.Count - 1, new byte[frames.Shape.Bytes]);
                    break;
                default:
                    ReadAll(bytes, "");
                    break;
            }
        });
    }

    [Fact]
    public void Written_numbers_and_labels_read_back()
    {
        var label = Soup.Select(text => "x" + text + "x");
        Sample(Gen.Select(label, Gen.Double[-1e7, 1e7], Gen.Double[-1e-3, 1e-3]), 500, input =>
        {
            var text = new StringWriter();
            var csv = new CsvWriter(text);
            csv.WriteHeader(["id", "a", "b"]);
            csv.Write(input.Item1);
            csv.Write([input.Item2, input.Item3]);
            csv.EndRow();
            using var reader = RowReader.Open(new StringReader(text.ToString()), "text", Given.Columns("series=id"));
            var row = RowReaderTests.Rows(reader).Single();
            Assert.Equal(UserText.Clean(input.Item1), row.Series);
            Assert.Equal(input.Item2, row.Observation[0], 1e-5);
            Assert.Equal(input.Item3, row.Observation[1], 1e-14);
        }, mayRefuse: false);
    }

    private static void ReadAll(byte[] bytes, string options)
    {
        using var reader = RowReader.Open(new MemoryStream(bytes), "input", Given.Columns(options), Given.Options(options));
        foreach (var row in RowReaderTests.Rows(reader))
            Assert.True(!row.Observation.Any(double.IsInfinity) && row.Action.All(double.IsFinite) && row.MissingSteps >= 0);
    }

    internal static byte[] Damage(byte[] bytes, (int At, byte Value, int Kind)[] edits)
    {
        foreach (var (place, value, kind) in edits)
        {
            int at = place % (bytes.Length + 1);
            bytes = kind == 0 ? bytes[..at] : [.. bytes[..at], value, .. bytes.Skip(kind == 1 ? at : at + 1)];
        }
        return bytes;
    }

    private static void Run(
        Gen<(string, string, string, string)> inputs, int cases, Action<string, string, string, string> parse) =>
        Sample(inputs, cases, input => parse(input.Item1, input.Item2, input.Item3, input.Item4));

    // CsCheck's own Sample seeds only its first case, so the cases are drawn here from one fixed stream.
    internal static void Sample<T>(Gen<T> inputs, int cases, Action<T> parse, bool mayRefuse = true)
    {
        var random = new PCG(1, 2024);
        int times = int.TryParse(Environment.GetEnvironmentVariable("SPINDRIFT_FUZZ"), out int factor) ? factor : 1;
        for (int i = 0; i < cases * times; i++)
        {
            var input = inputs.Generate(random, null, out _);
            var error = Record.Exception(() => parse(input));
            if (error is not null && !(mayRefuse && error is InputException && !error.Message.Any(char.IsControl)))
                Assert.Fail($"Case {i}, {Check.Print(input)}: {error}");
        }
    }
}
