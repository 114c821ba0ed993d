namespace Spindrift.IO;

/// <summary>Where a table comes from. A file can be opened again to look ahead; a pipe cannot.</summary>
internal sealed class TableSource : IDisposable
{
    private readonly FileStream? file;
    private readonly ReadOptions options;
    private readonly (Func<Table> Open, string Folder)? reopening;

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

    /// <summary>A table that is in memory, or is one of several in a file that is kept open.</summary>
    public TableSource(Func<Table> open, ReadOptions options, string folder) =>
        (this.options, Table, reopening) = (Checked(options), open(), (open, folder));

    public Table Table { get; }

    public ReadOptions Options => options;

    public bool IsFile => reopening is not null || file is { CanSeek: true };

    /// <summary>The folder that paths in the table are relative to.</summary>
    public string Folder => reopening?.Folder ?? (IsFile ? Path.GetDirectoryName(file!.Name)! : ".");

    public TableSource? Reopen() =>
        reopening is var (open, folder) ? new(open, options, folder) : IsFile ? new(Table.Name, options) : null;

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
