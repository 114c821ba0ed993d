using System.Globalization;

namespace Spindrift.IO;

/// <summary>Makes text from files and command lines safe to show.</summary>
internal static class UserText
{
    private const int LongestQuote = 60;

    /// <summary>The text on one line, without the characters that steer a terminal or reorder what it shows.</summary>
    public static string Clean(string text)
    {
        char[] letters = text.ToCharArray();
        int kept = 0;
        foreach (char letter in text)
        {
            if (letter is '\t' or '\n' or '\r' or '\u2028' or '\u2029')
                letters[kept++] = ' ';
            else if (!char.IsControl(letter) && letter is not (>= '\u202A' and <= '\u202E' or >= '\u2066' and <= '\u2069'))
                letters[kept++] = letter;
        }
        return new string(letters, 0, kept);
    }

    /// <summary>The text cleaned, shortened and in quotation marks.</summary>
    public static string Quote(string text) =>
        text.Length > LongestQuote ? $"'{Clean(text[..LongestQuote])}...'" : $"'{Clean(text)}'";

    /// <summary>The first few names, quoted.</summary>
    public static string List(IReadOnlyCollection<string> names) =>
        string.Join(", ", names.Take(12).Select(Quote)) + (names.Count > 12 ? $" and {names.Count - 12} more" : "");

    public static string Number(double value) => value.ToString("G9", CultureInfo.InvariantCulture);

    /// <summary>A number for people to read; a dash where there is none.</summary>
    public static string Figure(double? value, string format = "G5") =>
        value is { } number && double.IsFinite(number) ? number.ToString(format, CultureInfo.InvariantCulture) : "-";

    /// <summary>Whether a table's cell is a number, and so is aligned on the right.</summary>
    public static bool IsFigure(string cell) =>
        cell is "" or "-" || double.TryParse(cell.TrimEnd('%', ' '), CultureInfo.InvariantCulture, out _);

    public static string Count(long count, string noun) =>
        count.ToString("N0", CultureInfo.InvariantCulture) + " " + noun + (count == 1 ? "" : "s");

    /// <summary>An error that stays one clean line whatever the paths and library messages in it hold.</summary>
    public static InputException Error(string message, Exception? cause = null) => new(Clean(message), cause);
}
