using System.Text.Json.Nodes;
using Spindrift.Mpi;

namespace Spindrift.Cli;

/// <summary>Sets communication beside computation, for the mean update of each stage, as this process sees them.</summary>
internal sealed class TrafficMeter(MpiTeam team)
{
    private readonly OrderedDictionary<string, (int Updates, double Seconds, Traffic Traffic)> stages = [];
    private Traffic? before;

    public void Count(TrainingProgress news)
    {
        // Validation's sums are not an update's, and neither are those before the first news.
        if (news.ValidationLoss is null && team.Traffic - before is { } spent)
        {
            (int updates, double seconds, Traffic traffic) = stages.GetValueOrDefault(news.Stage);
            stages[news.Stage] = (updates + 1, seconds + news.Seconds, traffic + spent);
        }

        before = team.Traffic;
    }

    public JsonObject ToJson()
    {
        var perUpdate = new JsonObject();
        foreach ((string stage, (int updates, double seconds, Traffic traffic)) in stages)
        {
            perUpdate[stage] = new JsonObject
            {
                ["sums"] = (double)traffic.Sums / updates,
                ["bytes"] = (double)traffic.Bytes / updates,
                ["computing_seconds"] = (seconds - traffic.WaitingSeconds - traffic.ReducingSeconds) / updates,
                ["waiting_seconds"] = traffic.WaitingSeconds / updates,
                ["reducing_seconds"] = traffic.ReducingSeconds / updates,
                ["updates"] = updates,
            };
        }

        return new() { ["ranks"] = team.Size, ["per_update"] = perUpdate };
    }
}
