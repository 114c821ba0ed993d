using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>The files that a command writes.</summary>
internal static class Outputs
{
    /// <summary>Before any work, refuses outputs that cannot be written, or that would replace an input or one another.</summary>
    public static void Check(IEnumerable<string?> inputs, params string?[] outputs)
    {
        string[] read = [.. inputs.OfType<string>().Where(path => path != "-")
            .SelectMany(path => Directory.Exists(path) ? InputFile.InFolder(path) : [path])];
        string[] written = [.. outputs.OfType<string>()];
        foreach ((int index, string path) in written.Index())
        {
            if (path == "-")
                throw UserText.Error("Only a table can go to standard output. Name a file in place of '-'.");
            AtomicFile.Check(path);
            if (Array.Find(read, input => AtomicFile.Replaces(path, input)) is { } lost)
                throw UserText.Error($"Writing {path} would replace the input {lost}. Choose another path.");
            if (written[..index].Any(other => AtomicFile.Replaces(path, other)))
                throw UserText.Error($"{path} is named for two outputs. Give each its own path.");
        }
    }

    /// <summary>The file for a command's table; null for standard output.</summary>
    public static string? TablePath(Invocation call) =>
        call.Get(Common.Table) is var path && path == "-" && !call.WantsJson ? null : path;

    /// <summary>Whether the table goes to standard output, which can then take nothing else.</summary>
    public static bool PrintsTable(Invocation call) => TablePath(call) is null or "/dev/stdout" && !call.WantsJson;

    /// <summary>Gives the writer --out, whole or not at all; or standard output; or, beside --json, nothing.</summary>
    /// <param name="call">The command line.</param>
    /// <param name="write">Writes the rows.</param>
    /// <param name="stillToWrite">A file that needs every row, so that a closed pipe cannot end the run quietly.</param>
    public static T WriteTable<T>(Invocation call, Func<TableWriter?, T> write, string? stillToWrite = null)
    {
        try
        {
            return TablePath(call) is null && !call.WantsJson
                ? write(new CsvWriter(call.Terminal.Output))
                : WriteIfNamed(TablePath(call), write);
        }
        catch (IOException error) when (stillToWrite is not null && OutputPipe.IsClosed(error))
        {
            throw new IOException($"The table's reader left early, so {stillToWrite} was not written. Give --out a file.");
        }
    }

    /// <summary>The same for rows that are ready, and that need no writing where nobody takes them.</summary>
    public static void WriteAnyTable(Invocation call, Action<TableWriter> write)
    {
        if (TablePath(call) is { } path)
            Write(path, write);
        else if (!call.WantsJson)
            write(new CsvWriter(call.Terminal.Output));
    }

    /// <summary>Gives the writer a file, whole or not at all; or nothing, where none is named.</summary>
    public static T WriteIfNamed<T>(string? path, Func<TableWriter?, T> write)
    {
        if (path is null)
            return write(null);
        T result = default!;
        Write(path, table => result = write(table));
        return result;
    }

    public static void Write(string path, Action<TableWriter> write) =>
        AtomicFile.WriteText(path, writer => write(new CsvWriter(writer)));
}
