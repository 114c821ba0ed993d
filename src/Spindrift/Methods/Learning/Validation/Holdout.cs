namespace Spindrift;

/// <summary>Sets a fifth of the data aside, in long stretches, since neighbouring rows are nearly copies.</summary>
internal static class Holdout
{
    private const int EnoughSequences = 10, Stretches = 20, ShortestStretch = 20;

    /// <summary>Data too short to spare anything serves as both parts.</summary>
    public static (Corpus Training, Corpus HeldOut) Split(Corpus corpus)
    {
        int stretch = (int)Math.Max(ShortestStretch, corpus.Steps / Stretches + 1);
        Piece[] pieces = [.. corpus.Pieces(corpus.Count >= EnoughSequences ? int.MaxValue : stretch)];
        if (pieces.Length < 4)
            return (corpus, corpus);

        List<Piece> training = [], heldOut = [];
        foreach ((int index, Piece piece) in pieces.Index())
        {
            if (index % 5 == 3)
                heldOut.Add(piece);
            else if (training is [.., var last] && last.Sequence == piece.Sequence && last.Start + last.Length == piece.Start)
                training[^1] = last with { Length = last.Length + piece.Length };
            else
                training.Add(piece);
        }

        return (corpus.Cut(training), corpus.Cut(heldOut));
    }
}
