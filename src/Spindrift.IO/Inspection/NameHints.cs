using System.Text.RegularExpressions;

namespace Spindrift.IO;

/// <summary>What the words in a column's name suggest. They only ever shape advice.</summary>
internal static partial class NameHints
{
    // Words part at anything but letters, and where a capital follows a small letter.
    [GeneratedRegex(@"\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+|°")]
    private static partial Regex Word { get; }

    public static bool IsTime(string name) =>
        Has(name, "time timestamp datetime date stamp epoch elapsed seconds secs millis micros utc year")
        || Words(name) is ["t"] or ["t", not ("amb" or "in" or "out" or "true")] && name[0] == 't' || Words(name) is ["ts"];

    public static bool IsSeries(string name) => Has(name, "series run trial episode sequence session subject track trajectory")
        || Words(name) is ["id"];

    public static bool IsSensor(string name) =>
        Has(name, "sensor channel topic key variable signal metric parameter quantity measurement tag name beacon anchor");

    public static bool IsValue(string name) => Has(name, "value val reading");

    public static bool IsTruth(string name) => Has(name, "true truth gt groundtruth ref reference mocap vicon")
        || name.StartsWith(ColumnMap.StatePrefix, StringComparison.OrdinalIgnoreCase);

    public static bool IsAction(string name) => Has(name, "control cmd command input action setpoint") || Words(name) is ["u"];

    public static bool IsAngle(string name) =>
        Has(name, "heading yaw bearing course azimuth compass direction dir angle theta roll pitch phase")
        && !Has(name, "rate speed vel velocity dot");

    private static string[] Words(string name) => [.. Word.Matches(name).Select(word => word.Value.ToLowerInvariant())];

    private static bool Has(string name, string words) => Words(name).Intersect(words.Split(' ')).Any();
}
