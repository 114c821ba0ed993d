namespace Spindrift.Experiments;

/// <summary>One pair of axes.</summary>
internal sealed record Panel(string AcrossLabel, string UpLabel, IReadOnlyList<Trace> Traces)
{
    public string Title { get; init; } = "";

    public bool LogAcross { get; init; }

    public bool LogUp { get; init; }

    /// <summary>Gives both axes one scale, as a map needs.</summary>
    public bool IsMap { get; init; }
}
