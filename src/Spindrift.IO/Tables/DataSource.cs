namespace Spindrift.IO;

/// <summary>A recording that has yet to be opened: a file, a folder, a stream, or a table in memory.</summary>
/// <param name="Name">What messages call it.</param>
/// <param name="Open">Opens it for some columns.</param>
internal sealed record DataSource(string Name, Func<Columns, ReadOptions, RowFrames?, Recording> Open)
{
    /// <summary>Whether opening it may wait for another process.</summary>
    public bool IsStream { get; private init; }

    public static DataSource At(string path) =>
        new(path, (columns, options, frames) => Recording.Open(path, columns, options, frames));

    public static DataSource Of(Stream stream, string name) =>
        Of(name, options => new(stream, name, options)) with { IsStream = true };

    public static DataSource Of(string name, Func<ReadOptions, TableSource> open) =>
        new(name, (columns, options, frames) => Recording.Of(open(options), columns, frames));
}
