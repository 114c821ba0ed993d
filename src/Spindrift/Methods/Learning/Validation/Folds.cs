namespace Spindrift;

/// <summary>Rows to fit, and other rows that only score the fit.</summary>
internal sealed record Fold(Corpus Training, Corpus HeldOut)
{
    /// <summary>Where in the data the held-out rows lie, if they go on from the training rows.</summary>
    public IReadOnlyList<Piece>? Places { get; init; }
}

/// <summary>
/// Splits data as use will: a model is fitted on some recordings or on the past, and run on others or on what follows.
/// </summary>
internal static class Folds
{
    private const int Parts = 5, FewestRows = 100;

    /// <summary>Once so many recordings or rows are held out, more folds would tell little more.</summary>
    private const int EnoughRecordings = 20, EnoughRows = 10_000;

    /// <summary>The latest rows are held out first. There is no fold if the data is too short to spare any.</summary>
    /// <param name="data">The data.</param>
    /// <param name="isUsable">Whether a model can be fitted to a fold's training rows, and scored on the others.</param>
    public static Fold[] Of(Corpus data, Func<Fold, bool> isUsable)
    {
        if (data.Steps < FewestRows)
            return [];
        bool byRecording = data.Count >= 3 && data.Lengths.Max() <= data.Steps / 2;
        List<Fold> folds = [];
        foreach (Fold fold in (byRecording ? ByRecording(data) : InTime(data)).Where(isUsable))
        {
            folds.Add(fold);
            if (folds.Sum(each => each.HeldOut.Count) >= EnoughRecordings || folds.Sum(each => each.HeldOut.Steps) >= EnoughRows)
                break;
        }

        // Where a sensor or the true states come only early or only late, stretches throughout are the next best thing.
        return folds is [] && Holdout.Split(data) is var (training, heldOut) && !ReferenceEquals(training, heldOut)
            ? [.. new[] { new Fold(training, heldOut) }.Where(isUsable)]
            : [.. folds];
    }

    private static IEnumerable<Fold> ByRecording(Corpus data)
    {
        int parts = Math.Min(Parts, data.Count);
        ILookup<int, Piece> groups =
            data.Pieces(int.MaxValue).ToLookup(piece => (int)((long)piece.Sequence * parts / data.Count));
        return Enumerable.Range(0, parts).Reverse().Select(part =>
            new Fold(data.Cut(groups.Where(group => group.Key != part).SelectMany(group => group)), data.Cut(groups[part])));
    }

    /// <summary>
    /// Each of the last three fifths follows the rows that it is fitted on, and the first two precede theirs. So every row is
    /// scored, and no drift can be interpolated.
    /// </summary>
    private static IEnumerable<Fold> InTime(Corpus data)
    {
        List<Piece> Places(int from, int to) => Between(data, data.Steps * from / Parts, data.Steps * to / Parts);
        Corpus Fifths(int from, int to) => data.Cut(Places(from, to));
        Fold Next(int part) => new(Fifths(0, part), Fifths(part, part + 1)) { Places = Places(part, part + 1) };
        // The rows nearest to the held-out ones come last there too, since fits may count later rows more.
        return [Next(4), Next(3), Next(2), new(Fifths(4, 5).Append(Fifths(3, 4)).Append(Fifths(2, 3)), Fifths(0, 2))];
    }

    /// <summary>The rows between two places in the sequences laid end to end.</summary>
    private static List<Piece> Between(Corpus data, long from, long to)
    {
        List<Piece> pieces = [];
        long first = 0;
        foreach ((int sequence, int length) in data.Lengths.Index())
        {
            (long start, long end) = (Math.Max(from - first, 0), Math.Min(to - first, length));
            if (end > start)
                pieces.Add(new(sequence, (int)start, (int)(end - start)));
            first += length;
        }

        return pieces;
    }
}
