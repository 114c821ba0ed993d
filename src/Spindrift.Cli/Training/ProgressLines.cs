using System.Diagnostics;

namespace Spindrift.Cli;

/// <summary>Shows how training goes: one redrawn line on a terminal, and a line now and then in a log.</summary>
internal sealed class ProgressLines(Terminal terminal, string prefix = "")
{
    private readonly TimeSpan interval = TimeSpan.FromSeconds(terminal.IsLive ? 0.1 : 10);
    private readonly long started = Stopwatch.GetTimestamp();
    private TimeSpan shown;
    private double? heldOut;

    public void Show(TrainingProgress news)
    {
        heldOut = news.Iteration == 0 ? news.ValidationLoss : news.ValidationLoss ?? heldOut;
        TimeSpan elapsed = Stopwatch.GetElapsedTime(started);
        if (elapsed - shown < interval || news.Iteration == 0)
            return;
        shown = elapsed;
        string line = $"{elapsed.TotalSeconds,4:F0} s  {prefix}{news.Stage} {news.Iteration}/{news.Iterations}"
            + $"  loss {Terminal.Figure(news.Loss, "G4")}"
            + (heldOut is null ? "" : $"  held out {Terminal.Figure(heldOut, "G4")}");
        if (terminal.IsLive)
            terminal.Status(line);
        else
            terminal.Note(line);
    }
}
