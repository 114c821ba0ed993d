using System.CommandLine;
using Spindrift.IO;

namespace Spindrift.Options;

/// <summary>The options that say which columns to read, and how.</summary>
internal static class DataOptions
{
    private static Option<string[]> Observations { get; } = Common.Names("--obs", "The columns that sensors read.");

    private static Option<string[]> States { get; } = Common.Names("--state", "The columns of true states.");

    private static Option<string[]> Actions { get; } = Common.Names("--action", "The columns of known inputs.");

    private static Option<string[]> Angles { get; } =
        Common.Names("--angles", "The states and observations that are angles, in radians.");

    private static Option<string[]> Degrees { get; } = Common.Names("--degrees", "The same, in degrees.");

    private static Option<string[]> Quaternion { get; } =
        Common.Names("--quaternion", "Four states that are one orientation.", "W,X,Y,Z");

    public static Option<string> Series { get; } = Common.Text("--series", "COLUMN", "The column that tells sequences apart.");

    public static Option<string> Time { get; } =
        Common.Text("--time", "COLUMN", "The column of times, as numbers or dates; or two, as in Date,Time.");

    private static Option<double?> TimeStep { get; } = Common.Number(
        "--time-step", "A step's length, in seconds for dates. A much faster log is averaged; 0 makes every row one step.", 0);

    private static Option<string> Timings { get; } = Common.Choice(
        "--timing", "Whether rows keep their own intervals, or are averaged over each step.", ["auto", "exact", "binned"]);

    public static Option<double[]> Missing { get; } = Common.Numbers("--missing", "Values that stand for a missing reading.");

    private static Option<string> Pivot { get; } =
        Common.Text("--pivot", "KEY=VALUE", "A reading a row: column KEY names the sensor, and VALUE holds the reading.");

    private static Option<string> Images { get; } = Common.Text("--images", "COLUMN", "The column of PNG or JPEG paths.");

    public static Option<string[]> Frames { get; } =
        Common.Names("--frames", "For each table, a .npy or .npz file with a frame for each row.", "FILE,FILE");

    private static Option<char?> Delimiter { get; } = Common.Checked<char?>(
        "--delimiter", "MARK", "What separates cells: a character, tab or space.", "one character, tab or space",
        text => Mark(text, ("tab", '\t'), ("\\t", '\t'), ("space", ' '), ("comma", ','), ("semicolon", ';')));

    private static Option<char?> Decimal { get; } = Common.Checked<char?>(
        "--decimal", "MARK", "The decimal mark: point or comma.", "point or comma",
            text => Mark(text, ("point", '.'), ("comma", ',')));

    private static Option<string> Encoding { get; } =
        Common.Text("--encoding", "NAME", "The text's encoding, such as windows-1251.");

    private static Option<string> DateFormat { get; } =
        Common.Text("--date-format", "FORMAT", "dmy, mdy, ymd, number, or a pattern such as yyyyMM.");

    private static Option<string> Sheet { get; } = Common.Text("--sheet", "NAME", "The worksheet to read.");

    public static Option[] ForColumns =>
        [Observations, States, Actions, Series, Time, TimeStep, Timings, Missing, Pivot, Images, Frames];

    public static Option[] ForAngles => [Angles, Degrees, Quaternion];

    public static Option[] ForFormat => [Delimiter, Decimal, Encoding, DateFormat, Sheet];

    public static ReadRequest Request(Arguments call)
    {
        Columns given = new()
        {
            Observations = Given(call, Observations) ?? [],
            States = Given(call, States) ?? [],
            Actions = Given(call, Actions) ?? [],
            Angles = Given(call, Angles) ?? [],
            Degrees = Given(call, Degrees) ?? [],
            Quaternion = Given(call, Quaternion) ?? [],
            Series = call.Get(Series),
            Time = call.Get(Time),
            TimeStep = call.Get(TimeStep),
            Missing = call.Get(Missing) ?? [],
            Pivot = call.Get(Pivot),
            Images = call.Get(Images),
        };
        ReadOptions format = new()
        {
            Delimiter = call.Get(Delimiter),
            DecimalMark = call.Get(Decimal),
            Encoding = call.Get(Encoding),
            DateFormat = call.Get(DateFormat),
            Sheet = call.Get(Sheet),
            MayBin = call.Get(TimeStep) > 0 && call.Get(Timings) is (null or "auto"),
        };
        return new(given, format)
        {
            Timing = call.Get(Timings) is { } timing ? Enum.Parse<Timing>(timing, ignoreCase: true) : null,
            FrameFiles = Given(call, Frames) ?? [],
        };
    }

    public static string[]? Given(Arguments call, Option<string[]> option) => call.Get(option) switch
    {
        null or [] => null,
        var names when names.Contains("") => throw UserText.Error($"{option.Name} has an empty name. Give names between commas."),
        var names => names,
    };

    /// <summary>The files behind an option that names frames, without the names of arrays in them.</summary>
    public static IEnumerable<string> FrameFiles(Arguments call, Option<string[]> option) =>
        (Given(call, option) ?? [])
            .Select(path => File.Exists(path) || !path.Contains(':') ? path : path[..path.LastIndexOf(':')]);

    private static (bool, char?) Mark(string text, params (string Word, char Mark)[] words) =>
        Array.Find(words, known => known.Word.Equals(text, StringComparison.OrdinalIgnoreCase)) is (not null, var mark)
            ? (true, mark)
            : (text.Length == 1, text.FirstOrDefault());
}
