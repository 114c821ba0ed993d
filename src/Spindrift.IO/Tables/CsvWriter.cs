using System.Globalization;

namespace Spindrift.IO;

/// <summary>Writes CSV that reads back the same anywhere, and that a spreadsheet opens without running anything.</summary>
internal sealed class CsvWriter(TextWriter writer) : TableWriter
{
    private bool started, blank = true;

    public override void Write(string? text)
    {
        string cell = Cell.Defuse(UserText.Clean(text ?? ""));
        // Some spreadsheets split at semicolons, which must not start a cell of their own.
        bool quoted = cell.AsSpan().ContainsAny("\",;") || cell is ['#', ..];
        Put(quoted ? $"\"{cell.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : cell);
    }

    /// <summary>Writes a number to 12 significant digits, which keeps 0.01 mm at 5,000,000 m. NaN is an empty cell.</summary>
    public override void Write(double value)
    {
        Span<char> digits = stackalloc char[32];
        int length = 0;
        // From a billion on, as with Unix times, 12 digits would lose what matters.
        if (!double.IsNaN(value))
            value.TryFormat(digits, out length, Math.Abs(value) < 1e9 ? "G12" : "R", CultureInfo.InvariantCulture);
        Put(digits[..length]);
    }

    public override void WriteHeader(IEnumerable<string> names)
    {
        foreach (string name in names)
            Write(name);
        EndRow();
    }

    public override void Flush() => writer.Flush();

    public override void EndRow(long source = 0)
    {
        // Most readers skip an empty line.
        writer.Write(blank ? "\"\"\n" : "\n");
        (started, blank) = (false, true);
    }

    private void Put(ReadOnlySpan<char> cell)
    {
        if (started)
            writer.Write(',');
        writer.Write(cell);
        (started, blank) = (true, !started && cell.IsEmpty);
    }
}
