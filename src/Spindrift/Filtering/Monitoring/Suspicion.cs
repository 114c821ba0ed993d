namespace Spindrift;

/// <summary>
/// Watches how well a filter explains its readings: against what is usual for it, which shows a sudden loss, and now and then
/// against the model's own simulations, which shows a filter that was never right.
/// </summary>
internal sealed class Suspicion
{
    /// <summary>The observed rows between audits, while they go well and while they do not.</summary>
    private const int SoundPeriod = 16, PoorPeriod = 2;

    private const int Repeats = 3;

    private Counters counters;

    /// <summary>Whether the state is worth looking for elsewhere.</summary>
    public bool IsRaised => counters.Surprises >= 1 || counters.PoorAudits >= Repeats || counters.Rejections > 0;

    /// <summary>Whether the estimate cannot be right, though no better one is known.</summary>
    public bool IsGrave => counters.GraveAudits > Repeats || RejectsMost;

    /// <summary>Whether readings have just begun to be set aside.</summary>
    public bool IsFresh => counters.Rejections == 1;

    /// <summary>Whether most readings have been set aside for several rows.</summary>
    public bool RejectsMost => counters.Outvoted >= Repeats;

    /// <summary>About how many times wider than expected the residuals are.</summary>
    public double Excess => Math.Sqrt(1 + 2 * Math.Max(0, counters.Misfit));

    /// <summary>Whether so many readings fit clearly worse than the model's own simulations do.</summary>
    public static bool IsPoor(double misfit, int readings) => misfit > 1.5 + 0.75 * readings;

    public void Reset() => counters = default;

    /// <summary>Forgets the surprises that a search has looked into.</summary>
    public void Settle() => counters.Surprises = 0;

    /// <summary>Takes note of an observed row that the filter has just taken.</summary>
    public void Add(GatedFilter gated, int readings, double persistence)
    {
        // A cumulative sum (Page, 1954), in which no one row can raise the alarm.
        double spread = Math.Sqrt(readings), excess = (gated.Surprise / persistence - spread) / (6 + 2 * spread);
        counters.Surprises = Math.Clamp(counters.Surprises + Math.Min(0.6, excess), 0, 2);

        int kept = gated.Row.Readings;
        counters.Rejections = kept < readings || gated.DoubtsRow ? counters.Rejections + 1 : 0;
        counters.Outvoted = 2 * kept < readings ? counters.Outvoted + 1 : 0;
        if (kept == 0 || ++counters.SinceAudit < (counters.PoorAudits > 0 ? PoorPeriod : SoundPeriod))
            return;
        double misfit = gated.Filter.Misfit(gated.Row);
        (counters.SinceAudit, counters.Misfit) = (0, misfit / kept);
        counters.PoorAudits = IsPoor(misfit, kept) ? counters.PoorAudits + 1 : 0;
        counters.GraveAudits = misfit > 4 + 2.5 * kept ? counters.GraveAudits + 1 : 0;
    }

    public void Transfer(StateTransfer state) => state.Value(ref counters);

    private struct Counters
    {
        public double Surprises, Misfit;
        public long SinceAudit, PoorAudits, GraveAudits, Rejections, Outvoted;
    }
}
