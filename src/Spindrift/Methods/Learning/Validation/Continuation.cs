namespace Spindrift;

/// <summary>Held-out rows together with those just before them, which a forecaster has seen.</summary>
/// <param name="Runs">Each held-out stretch, after its history.</param>
/// <param name="Seen">The rows of history in each.</param>
internal sealed record Continuation(Corpus Runs, IReadOnlyList<int> Seen)
{
    private const int MostSeen = 2000, MostAhead = 3000;

    /// <summary>A fold whose held-out rows are other recordings has no history.</summary>
    public static Continuation Of(Fold fold, Corpus whole)
    {
        if (fold.Places is not { } places)
            return Cold(fold.HeldOut.Beginnings(Scorer.MostSteps));
        int[] seen = [.. places.Select(place => Math.Min(place.Start, MostSeen))];
        return new(whole.Cut(places.Zip(seen, (place, before) =>
            new Piece(place.Sequence, place.Start - before, before + Math.Min(place.Length, MostAhead)))), seen);
    }

    public static Continuation Cold(Corpus runs) => new(runs, new int[runs.Count]);
}
