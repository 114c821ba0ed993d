using System.Text.Json.Nodes;

namespace Spindrift.Native;

/// <summary>The table that a job wrote, and all else that it has to say.</summary>
/// <param name="summary">The tool's JSON.</param>
/// <param name="warnings">The job's warnings.</param>
/// <param name="report">Draws the report.</param>
internal sealed class ResultTable(Func<JsonObject> summary, WarningLog warnings, Func<JobContext, Page> report)
    : MemoryTable("the result"), IResult
{
    public IReadOnlyCollection<string> Warnings => warnings;

    /// <summary>The job's other tables.</summary>
    public Dictionary<string, MemoryTable> Parts { get; } = [];

    public JsonObject Summary() => summary();

    public Page Report(JobContext context) => report(context);
}
