using System.Text.Json.Nodes;

namespace Spindrift.Native;

/// <summary>Something that has warnings, a summary and perhaps a report.</summary>
internal interface IResult
{
    IReadOnlyCollection<string> Warnings { get; }

    JsonObject Summary();

    Page Report(JobContext context);
}
