using System.Diagnostics;

namespace Spindrift.IO;

/// <summary>Puts training's progress into words, a line now and then.</summary>
/// <param name="interval">The least time between lines.</param>
/// <param name="show">Takes each line.</param>
/// <param name="prefix">Stands before the stage's name.</param>
internal sealed class ProgressText(TimeSpan interval, Action<string> show, string prefix = "")
{
    private readonly long started = Stopwatch.GetTimestamp();
    private TimeSpan shown;
    private double? heldOut;

    public void Add(TrainingProgress news)
    {
        heldOut = news.Iteration == 0 ? news.ValidationLoss : news.ValidationLoss ?? heldOut;
        TimeSpan elapsed = Stopwatch.GetElapsedTime(started);
        if (elapsed - shown < interval || news.Iteration == 0)
            return;
        shown = elapsed;
        show($"{elapsed.TotalSeconds,4:F0} s  {prefix}{news.Stage} {news.Iteration}/{news.Iterations}"
            + $"  loss {UserText.Figure(news.Loss, "G4")}"
            + (heldOut is null ? "" : $"  held out {UserText.Figure(heldOut, "G4")}"));
    }
}
