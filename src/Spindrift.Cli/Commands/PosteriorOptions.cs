using System.CommandLine;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>The options of filter and smooth that ask for more of the posterior than its bands.</summary>
internal static class PosteriorOptions
{
    public static Option<bool> Covariance { get; } =
        Common.Flag("--covariance", "Add a column A_B_cov for each pair of states.");

    public static Option<string> Cloud { get; } =
        Common.Text("--cloud", "CSV", "Write the particles and their weights, at the steps of --cloud-at.");

    public static Option<string[]> CloudAt { get; } =
        Common.Names("--cloud-at", "Steps of each sequence, counted from 0; or last (the default) or all.", "STEPS");

    public static Details Read(Invocation call, SpecifiedModel model, bool hasReport)
    {
        CloudSteps? chosen = call.Get(CloudAt) is [_, ..] words ? CloudSteps.Parse(words) : null;
        if (chosen is not null && call.Get(Cloud) is null && !hasReport)
            throw UserText.Error("--cloud-at chooses steps, but their particles have nowhere to go. Give --cloud FILE.");
        int states = call.Get(Covariance) ? model.ReportedStates : 0;
        if ((long)states * (states + 7) / 2 > Limits.Columns)
            throw UserText.Error($"--covariance would need more than {UserText.Count(Limits.Columns, "column")}. Use --cloud.");
        var pairs = from first in Enumerable.Range(0, states)
                    from second in Enumerable.Range(first + 1, states - first - 1)
                    select (first, second);
        return new([.. pairs], call.Get(Cloud) is null ? null : chosen ?? CloudSteps.Parse("last"), hasReport ? chosen : null);
    }

    /// <summary>Warns of the chosen steps that no row had.</summary>
    public static void WarnOfAbsent(Invocation call, IEnumerable<long> steps)
    {
        if (steps.Order().Select(step => UserText.Number(step)).ToArray() is [_, ..] absent)
        {
            call.Terminal.Warn($"--cloud-at names steps that have no row: {UserText.List(absent)}. "
                + "Steps are not times: they count from 0 in each sequence, gaps included.");
        }
    }
}
