using System.CommandLine;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>The options that say which columns to read, and how.</summary>
internal static class DataOptions
{
    public static Option<string[]> Observations { get; } = Common.Names("--obs", "The columns that sensors read.");

    public static Option<string[]> States { get; } = Common.Names("--state", "The columns of true states.");

    public static Option<string[]> Actions { get; } = Common.Names("--action", "The columns of known inputs.");

    private static Option<string[]> Angles { get; } =
        Common.Names("--angles", "The states and observations that are angles, in radians.");

    private static Option<string[]> Degrees { get; } = Common.Names("--degrees", "The same, in degrees.");

    private static Option<string[]> Quaternion { get; } =
        Common.Names("--quaternion", "Four states that are one orientation.", "W,X,Y,Z");

    public static Option<string> Series { get; } = Common.Text("--series", "COLUMN", "The column that tells sequences apart.");

    public static Option<string> Time { get; } =
        Common.Text("--time", "COLUMN", "The column of times, as numbers or dates; or two, as in Date,Time.");

    public static Option<double?> TimeStep { get; } = Common.Number(
        "--time-step", "A step's length, in seconds for dates. A much faster log is averaged; 0 makes every row one step.", 0);

    private static Option<string> Timings { get; } = Common.Choice(
        "--timing", "Whether rows keep their own intervals, or are averaged over each step.", ["auto", "exact", "binned"]);

    public static Option<double[]> Missing { get; } = Common.Numbers("--missing", "Values that stand for a missing reading.");

    private static Option<string> Pivot { get; } =
        Common.Text("--pivot", "KEY=VALUE", "A reading a row: column KEY names the sensor, and VALUE holds the reading.");

    public static Option<string> Images { get; } = Common.Text("--images", "COLUMN", "The column of PNG or JPEG paths.");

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

    /// <summary>The columns that the options name, and for the other parts those already known.</summary>
    public static Columns Over(Columns known, Invocation call) => known with
    {
        Observations = Given(call, Observations) ?? known.Observations,
        States = Given(call, States) ?? known.States,
        Actions = Given(call, Actions) ?? known.Actions,
        Angles = Given(call, Angles) ?? known.Angles,
        Degrees = Given(call, Degrees) ?? known.Degrees,
        Quaternion = Given(call, Quaternion) ?? known.Quaternion,
        Series = call.Get(Series) ?? known.Series,
        Time = call.Get(Time) ?? known.Time,
        TimeStep = call.Get(TimeStep) ?? known.TimeStep,
        Timing = call.Get(Timings) is { } timing ? Enum.Parse<Timing>(timing, ignoreCase: true) : known.Timing,
        Missing = [.. known.Missing.Union(call.Get(Missing) ?? [])],
        Pivot = call.Get(Pivot) ?? known.Pivot,
        Images = call.Get(Images) ?? known.Images,
    };

    /// <summary>A model's columns under the names that options give them, in order. Angles stay angles, for averaging.</summary>
    public static Columns Renamed(Columns own, Invocation call)
    {
        Columns asked = MatlabRecording.WithMatricesOf(own, Over(own, call));
        CheckCounts(own, asked, mayBeSplit: true);
        (string Old, string New)[] pairs =
            [.. Pairs(own.States, asked.States), .. Pairs(own.Observations, asked.Observations)];
        string[] Now(IReadOnlyList<string> names) =>
            [.. names.SelectMany(name => pairs.Where(pair => pair.Old == name).Select(pair => pair.New).Distinct())];
        return asked with
        {
            Angles = Now(own.Angles),
            Degrees = Now(own.Degrees),
            Quaternion = [.. Now(own.Quaternion).Where(asked.States.Contains)],
        };

        static IEnumerable<(string, string)> Pairs(IReadOnlyList<string> old, IReadOnlyList<string> names) =>
            old.Count == names.Count ? old.Zip(names) : [];
    }

    /// <summary>Refuses too few names for a model, or too many; until a header is seen, those may be one with commas.</summary>
    public static void CheckCounts(Columns own, Columns asked, bool mayBeSplit)
    {
        Check(Observations, own.Observations, asked.Observations.Count);
        Check(States, own.States, asked.States.Count);
        Check(Actions, own.Actions, asked.Actions.Count);

        void Check(Option option, IReadOnlyList<string> names, int count)
        {
            if (count == names.Count || (mayBeSplit && count > names.Count && names.Count > 0))
                return;
            throw UserText.Error($"{option.Name} names {UserText.Count(count, "column")}, and the model has {names.Count}. "
                + (names.Count == 0 ? "Leave it out." : $"Give one for each of {UserText.List(names)}."));
        }
    }

    /// <summary>The parts that no option names.</summary>
    public static ColumnParts Unnamed(Invocation call) =>
        (Given(call, Observations) is null ? ColumnParts.Observations : 0)
            | (Given(call, States) is null ? ColumnParts.States : 0)
        | (Given(call, Actions) is null ? ColumnParts.Actions : 0) | (call.Get(Series) is null ? ColumnParts.Series : 0)
        | (call.Get(Time) is null ? ColumnParts.Time : 0);

    public static ReadOptions Format(Invocation call) => new()
    {
        Delimiter = call.Get(Delimiter),
        DecimalMark = call.Get(Decimal),
        Encoding = call.Get(Encoding),
        DateFormat = call.Get(DateFormat),
        Sheet = call.Get(Sheet),
        MayBin = call.Get(TimeStep) > 0 && call.Get(Timings) is (null or "auto"),
    };

    public static string[]? Given(Invocation call, Option<string[]> option) => call.Get(option) switch
    {
        null or [] => null,
        var names when names.Contains("") => throw UserText.Error($"{option.Name} has an empty name. Give names between commas."),
        var names => names,
    };

    /// <summary>The files behind an option that names frames, without the names of arrays in them.</summary>
    public static IEnumerable<string> FrameFiles(Invocation call, Option<string[]> option) =>
        (Given(call, option) ?? [])
            .Select(path => File.Exists(path) || !path.Contains(':') ? path : path[..path.LastIndexOf(':')]);

    /// <summary>Reads whole tables, and warns of what the reader noticed.</summary>
    public static Dataset Read(Invocation call, IReadOnlyList<string> paths, Columns columns, ReadOptions options)
    {
        Dataset data = call.Abandonable(() => Dataset.Read(paths, columns, options, call.Terminal.Input));
        call.Terminal.Warn(data.Notes);
        return data;
    }

    private static (bool, char?) Mark(string text, params (string Word, char Mark)[] words) =>
        Array.Find(words, known => known.Word.Equals(text, StringComparison.OrdinalIgnoreCase)) is (not null, var mark)
            ? (true, mark)
            : (text.Length == 1, text.FirstOrDefault());
}
