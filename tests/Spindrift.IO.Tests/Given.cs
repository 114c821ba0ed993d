using System.Globalization;
using System.Text;

namespace Spindrift.IO.Tests;

/// <summary>Short ways to state a table, its options and what was read from it.</summary>
internal static class Given
{
    public static string Fixture(string name) => TestFiles.Fixture(Path.Combine("io", name));

    public static string Case(string name) => TestFiles.Fixture(Path.Combine("cases", name));

    public static Dataset Read(string text, string options = "") => Read(Encoding.UTF8.GetBytes(text), options);

    public static Dataset Read(byte[] bytes, string options = "")
    {
        using var folder = new ScratchFolder();
        File.WriteAllBytes(folder.PathOf("data.csv"), bytes);
        return ReadFile(folder.PathOf("data.csv"), options);
    }

    public static Dataset ReadFile(string path, string options) => Dataset.Read([path], Columns(options), Options(options));

    /// <summary>A table with one reading at each of the times, which are separated by bars.</summary>
    public static Dataset Times(string times, string options) =>
        Read("time;a\n" + string.Concat(times.Split('|').Select(time => time + ";1\n")), "obs=a " + options);

    public static (List<Row> Rows, IReadOnlyList<string> Notes) Pipe(string text, string options)
    {
        using var reader = RowReader.Open(new StringReader(text), "input", Columns(options), Options(options));
        return (RowReaderTests.Rows(reader), reader.Notes);
    }

    public static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    public static string Rounded(IEnumerable<double> values) => string.Join(' ', values.Select(value => Math.Round(value, 6)));

    /// <summary>Options are written "obs=a,b time=t". The observations are a and b unless they are named.</summary>
    public static Columns Columns(string options) => new()
    {
        Observations = List(Option(options, "obs") ?? "a,b"),
        States = List(Option(options, "state")),
        Actions = List(Option(options, "action")),
        Angles = List(Option(options, "angle")),
        Degrees = List(Option(options, "degrees")),
        Quaternion = List(Option(options, "quaternion")),
        Series = Option(options, "series"),
        Time = Option(options, "time"),
        TimeStep = Option(options, "step") is { } step ? Number(step) : null,
        Timing = Enum.Parse<Timing>(Option(options, "timing") ?? "Auto"),
        Missing = [.. List(Option(options, "missing")).Select(Number)],
        Pivot = Option(options, "pivot"),
        Images = Option(options, "images"),
    };

    public static ReadOptions Options(string options) => new()
    {
        Delimiter = Option(options, "delimiter")?[0],
        DecimalMark = Option(options, "decimal")?[0],
        Encoding = Option(options, "encoding"),
        DateFormat = Option(options, "dates")?.Replace('~', ' '),
        Sheet = Option(options, "sheet"),
        FrameFiles = [.. List(Option(options, "frames")).Select(Fixture)],
        Remembered = Option(options, "model") is null ? ColumnParts.None : ColumnParts.All,
    };

    /// <summary>Rows as "1 2|3 NaN".</summary>
    public static string Show(IEnumerable<double[]>? rows) => string.Join('|', rows!.Select(row => string.Join(' ', row)));

    public static string Observations(Dataset data) => string.Join(" / ", data.Sequences.Select(run => Show(run.Observations)));

    /// <summary>Asserts one clean line that holds each of the parts, which are separated by bars.</summary>
    public static void AssertRefused(Func<object?> read, string parts)
    {
        string message = Assert.Throws<InputException>(read).Message;
        Assert.DoesNotContain(message, char.IsControl);
        Assert.All(parts.Split('|'), part => Assert.True(message.Contains(part, StringComparison.Ordinal), message));
    }

    private static string[] List(string? names) => names?.Split(',', StringSplitOptions.RemoveEmptyEntries) ?? [];

    private static string? Option(string options, string key) =>
        options.Split(' ').Select(option => option.Split('=', 2)).FirstOrDefault(pair => pair[0] == key)?[^1];
}
