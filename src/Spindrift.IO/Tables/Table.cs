using System.Globalization;

namespace Spindrift.IO;

/// <summary>The lines of a table in any format, read one at a time, before anything is known of their meaning.</summary>
internal abstract class Table(string name) : IDisposable
{
    private readonly List<string> notes = [];

    public string Name => name;

    /// <summary>What the user should know about how the table was read.</summary>
    public IReadOnlyList<string> Notes => notes;

    /// <summary>Whether the format keeps cells apart and numbers as numbers, so that there is nothing to detect.</summary>
    public abstract bool HasTypedCells { get; }

    /// <summary>Whether the format has no place for titles, comments or spacing.</summary>
    public virtual bool HoldsOnlyRows => false;

    /// <summary>The first bytes of a text table, as many as had arrived.</summary>
    public byte[] Start { get; private set; } = [];

    /// <summary>Says, before the first row, that the cells of other columns may be left empty.</summary>
    public virtual void Use(int[] columns)
    {
    }

    /// <summary>Why a cell of a line that was just read has no value, with the remedy; null for a sound one.</summary>
    public virtual string? Fault(long line, int column) => null;

    /// <summary>The next line, or null at the end.</summary>
    public abstract Line? Read();

    public abstract void Dispose();

    public string Place(long line) => $"{(HasTypedCells ? "row" : "line")} {line}";

    public string Where(long line) => $"{name}, {Place(line)}";

    public InputException Error(long line, string message) => UserText.Error($"{Where(line)}: {message}");

    public InputException TooWide(long line) =>
        Error(line, $"past the limit of {UserText.Count(Limits.Columns, "column")}. Remove the unused ones.");

    public void Note(string message)
    {
        string note = UserText.Clean($"{name}: {message}");
        if (!notes.Contains(note))
            notes.Add(note);
    }

    /// <summary>Opens a table by its first bytes, whatever it is called. The stream stays the caller's.</summary>
    public static Table Open(Stream stream, string name, ReadOptions options) => Open(stream, name, options, null);

    /// <summary>A typed cell as the text that reads back as the same value.</summary>
    protected static string Format(object? cell, ReadOptions options) => cell switch
    {
        null => "",
        string text => text.Trim(),
        TimeSpan span => Format(span.TotalSeconds, options),
        IFormattable number => number.ToString(null, CultureInfo.InvariantCulture).Replace('.', options.DecimalMark ?? '.'),
        _ => cell.ToString() ?? "",
    };

    private static Table Open(Stream stream, string name, ReadOptions options, Gunzip? expander)
    {
        byte[] start = new byte[ForeignFormats.Start];
        start = start[..stream.ReadAtLeast(start, 4, throwOnEndOfStream: false)];
        switch (start)
        {
            case [0x1F, 0x8B, ..] when expander is null:
                var expanded = new Gunzip(new PaddedStream(start, stream), name);
                return Open(expanded, name, options, expanded);
            case [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..]:
                return Workbook.From(Rewound(), name, options);
            case [(byte)'P', (byte)'A', (byte)'R', (byte)'1', ..] when stream.CanSeek && EndsWith(stream, start[..4]):
            case [(byte)'P', (byte)'A', (byte)'R', (byte)'1', ..]
                when name.Contains(".parquet", StringComparison.OrdinalIgnoreCase):
                return ParquetTable.From(Rewound(), name, options);
            case var _ when MatlabFile.Recognise(start):
                return MatlabFile.Open(Rewound(), name, options);
            case [0x93, (byte)'N', (byte)'U', (byte)'M', ..]:
                throw NotATable(name);
            default:
                var text = TextTable.From(start, stream, name, options, expander);
                text.Start = start;
                return text;
        }

        Stream Rewound()
        {
            if (!stream.CanSeek)
                throw UserText.Error($"{name} is a workbook, Parquet or MATLAB file inside a pipe or gzip. Give the plain file.");
            stream.Position -= start.Length;
            return stream;
        }
    }

    protected static InputException NotATable(string name) =>
        UserText.Error($"{name} holds NumPy arrays, not a table. Give frames with --frames, beside a table with a row for each.");

    private static bool EndsWith(Stream stream, byte[] mark)
    {
        long position = stream.Position;
        byte[] end = new byte[mark.Length];
        stream.Position = stream.Length - end.Length;
        stream.ReadExactly(end);
        stream.Position = position;
        return end.AsSpan().SequenceEqual(mark);
    }
}
