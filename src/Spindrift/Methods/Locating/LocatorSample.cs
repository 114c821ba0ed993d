namespace Spindrift;

/// <summary>The data that a locator is trained on: a bounded part of a corpus, of which every process has a copy.</summary>
internal static class LocatorSample
{
    private const int MostValues = 2_000_000, MostRows = 60_000, LongestPiece = 2000;

    /// <summary>Stretches that have true states, spread evenly. A row without a state has NaN for it.</summary>
    public static Sequence[] Of(Corpus corpus, StateSpaceModel model)
    {
        (int states, int observations, int actions) = (model.ReportedStates, model.ObservationSize, model.Units.Actions.Count);
        int width = states + observations + actions + 2, most = Math.Min(MostRows, MostValues / width);
        Piece[] pieces = WithStates(corpus, corpus.Steps > most ? Math.Min(LongestPiece, most / 8) : int.MaxValue);
        long stride = (pieces.Sum(piece => (long)piece.Length) + most - 1) / most;
        return corpus.Cut(pieces.Where((_, index) => index % stride == 0))
            .Gathered(states, observations, actions, model.TimeStep);
    }

    private static Piece[] WithStates(Corpus corpus, int longest)
    {
        Piece[] pieces = [.. corpus.Pieces(longest)];
        double[] hasStates = [.. pieces.Select(piece => corpus.Take(piece)?.HasStates == true ? 1.0 : 0)];
        corpus.Team.Sum(hasStates);
        return [.. pieces.Where((_, index) => hasStates[index] > 0)];
    }
}
