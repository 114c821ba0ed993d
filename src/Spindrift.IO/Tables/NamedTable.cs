namespace Spindrift.IO;

/// <summary>One of the tables that make up a recording.</summary>
/// <param name="Name">What stands before the point in <c>table.column</c>.</param>
/// <param name="Open">Opens it anew. The source must be one that can be reopened.</param>
internal sealed record NamedTable(string Name, Func<TableSource> Open)
{
    /// <summary>The tables that the path holds, to be merged by time; null where it is a single table.</summary>
    public static IReadOnlyList<NamedTable>? In(string path, ReadOptions options) => Directory.Exists(path)
        ? [.. InputFile.InFolder(path).Select(file => new NamedTable(Stem(file), () => new(file, options)))]
        : null;

    private static string Stem(string file) =>
        Path.GetFileNameWithoutExtension(file.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? file[..^3] : file);
}
