using System.Text;

namespace Spindrift.IO;

/// <summary>One line of text, or one row of a format that has cells.</summary>
internal sealed class Line(long number, string? text, string[]? cells = null)
{
    /// <summary>The delimiter that stands for any run of spaces and tabs.</summary>
    public const char Blanks = ' ';

    public Line(long number, string[] cells)
        : this(number, null, cells)
    {
    }

    public long Number => number;

    public string Text => text ??= string.Join(' ', cells!).Trim();

    public bool IsBlank => string.IsNullOrWhiteSpace(Text);

    public bool IsComment => Text.AsSpan().TrimStart() is ['#' or '%', ..] or ['/', '/', ..];

    /// <summary>The line without its comment mark, behind which NumPy and gnuplot put the header.</summary>
    public Line Uncommented() => cells is null ? new(number, Text.TrimStart().TrimStart('#', '%', '/')) : this;

    /// <summary>The trimmed, unquoted cells, or null where a quotation is still open at the end of the line.</summary>
    public string[]? Split(char delimiter)
    {
        if (cells is not null)
            return cells;
        var found = new List<string>();
        var rest = delimiter == Blanks ? Text.AsSpan().Trim() : Text;
        // One cell past the limit is enough to refuse the line.
        while (found.Count <= Limits.Columns)
        {
            rest = delimiter == '\t' ? rest.TrimStart(' ') : rest.TrimStart(" \t");
            string? quoted = null;
            if (rest is ['"', ..] && (quoted = TakeQuoted(ref rest)) is null)
                return null;
            int end = delimiter == Blanks ? rest.IndexOfAny(' ', '\t') : rest.IndexOf(delimiter);
            var plain = (end < 0 ? rest : rest[..end]).Trim();
            // Text after a closing quote keeps the quotes, so that "1"2 cannot pass for 12.
            found.Add(quoted is null ? plain.ToString() : plain.IsEmpty ? quoted.Trim() : $"\"{quoted}\"{plain}");
            if (end < 0)
                break;
            rest = rest[(end + 1)..];
        }
        return [.. found];
    }

    private static string? TakeQuoted(ref ReadOnlySpan<char> rest)
    {
        var cell = new StringBuilder();
        while (true)
        {
            int quote = rest[1..].IndexOf('"');
            if (quote < 0)
                return null;
            cell.Append(rest.Slice(1, quote));
            rest = rest[(quote + 2)..];
            if (rest is not ['"', ..])
                return cell.ToString();
            cell.Append('"');
        }
    }
}
