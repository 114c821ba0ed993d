using System.Text;
using System.Text.Json.Nodes;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>The standard streams. Results go to the output and all else to the errors. Text is cleaned on its way out.</summary>
/// <param name="input">Standard input.</param>
/// <param name="output">Standard output.</param>
/// <param name="errors">Standard error.</param>
/// <param name="isLive">Whether a person watches the errors, so that a line may be redrawn.</param>
internal sealed class Terminal(Stream input, TextWriter output, TextWriter errors, bool isLive = false)
{
    private readonly Lock writing = new();
    private int statusLength;

    public Stream Input => input;

    public TextWriter Output => output;

    /// <summary>Shows each warning as it comes.</summary>
    public WarningLog Warnings => field ??= new(message => Note($"warning: {message}"));

    /// <summary>One that shows nothing, but still collects warnings.</summary>
    public static Terminal Silent() => new(Stream.Null, TextWriter.Null, TextWriter.Null);

    public static Terminal OfProcess() =>
        new(Console.OpenStandardInput(), Writer(OpenOutput()), Writer(Console.OpenStandardError()), !Console.IsErrorRedirected);

    /// <summary>A line of results.</summary>
    public void Print(string line = "")
    {
        Status("");
        output.WriteLine(UserText.Clean(line));
        output.Flush();
    }

    /// <summary>A table of results. Columns of numbers are aligned on the right.</summary>
    public void Print(IReadOnlyList<string> header, IEnumerable<IReadOnlyList<string>> rows)
    {
        foreach (string line in TextGrid.Lines(header, [.. rows]))
            Print(line);
    }

    /// <summary>The result as JSON. Numbers that are not finite become null.</summary>
    public void Print(JsonObject result)
    {
        Status("");
        output.WriteLine(JsonText.Of(result, indented: true));
    }

    /// <summary>A line of news.</summary>
    public void Note(string line)
    {
        lock (writing)
        {
            Status("");
            Tell(UserText.Clean(line) + "\n");
        }
    }

    /// <summary>Shows how training goes: one redrawn line for a person, and a line now and then in a log.</summary>
    public Action<TrainingProgress> Progress(string prefix = "") =>
        new ProgressText(TimeSpan.FromSeconds(isLive ? 0.1 : 10), isLive ? Status : Note, prefix).Add;

    /// <summary>A line that the next one replaces. A log never gets it.</summary>
    public void Status(string line)
    {
        lock (writing)
        {
            if (!isLive || line.Length + statusLength == 0)
                return;
            // A line that wrapped could not be redrawn.
            line = UserText.Clean(line[..Math.Min(line.Length, 79)]);
            Tell($"\r{line.PadRight(statusLength)}\r");
            statusLength = line.Length;
        }
    }

    /// <summary>Ends a run that went wrong: sends what was finished, and says why there is no more.</summary>
    public void End(string? error)
    {
        Status("");
        IgnoringFailure(output.Flush);
        if (error is not null)
            Note($"error: {error}");
    }

    private static StreamWriter Writer(Stream stream) => new(stream, new UTF8Encoding(false), 1 << 14) { NewLine = "\n" };

    private static Stream OpenOutput() =>
        !OperatingSystem.IsWindows() && Console.IsOutputRedirected && new OutputPipe() is { CanSeek: false } pipe
            ? pipe
            : Console.OpenStandardOutput();

    private static void IgnoringFailure(Action write)
    {
        try
        {
            write();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // There is nowhere left to say so, and a full log is no reason to lose a run.
        }
    }

    private void Tell(string text) => IgnoringFailure(() =>
    {
        errors.Write(text);
        errors.Flush();
    });
}
