namespace Spindrift.IO;

/// <summary>Where a table comes from. A file can be opened again to look ahead; a pipe cannot.</summary>
internal sealed class TableSource : IDisposable
{
    private readonly FileStream? file;
    private readonly ReadOptions options;
    private readonly (Func<Table> Open, TableSource Whole)? part;

    public TableSource(string path, ReadOptions options)
    {
        this.options = Checked(options);
        file = InputFile.Open(path);
        try
        {
            Table = Table.Open(file, path, this.options);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    public TableSource(Stream stream, string name, ReadOptions options) =>
        Table = Table.Open(stream, name, this.options = Checked(options));

    public TableSource(TextReader reader, string name, ReadOptions options) =>
        (Table, this.options) = (new TextTable(reader, name), Checked(options));

    /// <summary>One of several tables in the file that <paramref name="whole"/> keeps open.</summary>
    public TableSource(Func<Table> open, TableSource whole) => (Table, options, part) = (open(), whole.options, (open, whole));

    public Table Table { get; }

    public ReadOptions Options => options;

    public bool IsFile => part is not null || file is { CanSeek: true };

    /// <summary>The folder that paths in the table are relative to.</summary>
    public string Folder => part?.Whole.Folder ?? (IsFile ? Path.GetDirectoryName(file!.Name)! : ".");

    public TableSource? Reopen() => part is var (open, whole) ? new(open, whole) : IsFile ? new(Table.Name, options) : null;

    public void Dispose()
    {
        Table.Dispose();
        file?.Dispose();
    }

    private static ReadOptions Checked(ReadOptions options)
    {
        if (options.DecimalMark is not (null or '.' or ','))
            throw UserText.Error($"--decimal cannot be '{options.DecimalMark}'. Give a point or a comma.");
        if (options.Delimiter is { } mark && (char.IsLetterOrDigit(mark) || mark is '"' or '.' or '-' or '\n' or '\r'))
            throw UserText.Error($"--delimiter cannot be '{mark}'. Give a comma, semicolon, tab, space or other separator.");
        string? order = options.DateFormat?.ToLowerInvariant();
        return order is "dmy" or "mdy" or "ymd" or "number" ? options with { DateFormat = order } : options;
    }
}
