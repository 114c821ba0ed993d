using System.CommandLine;
using Spindrift.IO;

namespace Spindrift.Options;

/// <summary>The options of filter and smooth that ask for more of the posterior than its bands.</summary>
internal static class PosteriorOptions
{
    public static Option<bool> Covariance { get; } =
        Common.Flag("--covariance", "Add a column A_B_cov for each pair of states.");

    public static Option<string> Cloud { get; } =
        Common.Text("--cloud", "CSV", "Write the particles and their weights, at the steps of --cloud-at.");

    public static Option<string[]> CloudAt { get; } =
        Common.Names("--cloud-at", "Steps of each sequence, counted from 0; or last (the default) or all.", "STEPS");

    public static Details Read(Arguments call, SpecifiedModel model, bool hasCloud, bool hasReport)
    {
        CloudSteps? chosen = call.Get(CloudAt) is [_, ..] words ? CloudSteps.Parse(words) : null;
        if (chosen is not null && !hasCloud && !hasReport)
            throw UserText.Error("--cloud-at chooses steps, but their particles have nowhere to go. Give --cloud FILE.");
        int states = call.Get(Covariance) ? model.ReportedStates : 0;
        if ((long)states * (states + 7) / 2 > Limits.Columns)
            throw UserText.Error($"--covariance would need more than {UserText.Count(Limits.Columns, "column")}. Use --cloud.");
        var pairs = from first in Enumerable.Range(0, states)
                    from second in Enumerable.Range(first + 1, states - first - 1)
                    select (first, second);
        return new([.. pairs], hasCloud ? chosen ?? CloudSteps.Parse("last") : null, hasReport ? chosen : null)
        {
            HasReport = hasReport,
        };
    }
}
