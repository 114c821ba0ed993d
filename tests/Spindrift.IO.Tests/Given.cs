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

    /// <summary>Options are written "obs=a,b time=t". The observations are a and b unless they are named.</summary>
    public static Columns Columns(string options) => new()
    {
        Observations = List(Option(options, "obs") ?? "a,b"),
        States = List(Option(options, "state")),
        Actions = List(Option(options, "action")),
        Angles = List(Option(options, "angle")),
        Series = Option(options, "series"),
        Time = Option(options, "time"),
        TimeStep = Option(options, "step") is { } step ? double.Parse(step, CultureInfo.InvariantCulture) : null,
        Images = Option(options, "images"),
    };

    public static ReadOptions Options(string options) => new()
    {
        Delimiter = Option(options, "delimiter")?[0],
        DecimalMark = Option(options, "decimal")?[0],
        Encoding = Option(options, "encoding"),
        DateFormat = Option(options, "dates"),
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
