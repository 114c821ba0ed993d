namespace Spindrift;

/// <summary>
/// Sequences shared out over a team. Every process knows every length, so all make the same random choices, but each
/// holds only its own sequences; the others are null.
/// </summary>
internal sealed record Corpus(IReadOnlyList<Sequence?> Sequences, IReadOnlyList<int> Lengths, Team Team)
{
    public int Count => Lengths.Count;

    public long Steps => Lengths.Sum(length => (long)length);

    public IEnumerable<Sequence> Local => Sequences.OfType<Sequence>();

    public static Corpus Of(IEnumerable<Sequence> sequences)
    {
        Sequence[] all = [.. sequences];
        return new(all, [.. all.Select(sequence => sequence.Length)], Team.Alone);
    }

    public Corpus Map(Func<Sequence, Sequence> change) =>
        this with { Sequences = [.. Sequences.Select(sequence => sequence is null ? null : change(sequence))] };

    public Corpus Append(Corpus more) => new([.. Sequences, .. more.Sequences], [.. Lengths, .. more.Lengths], Team);

    public Corpus Cut(IEnumerable<Piece> pieces)
    {
        Piece[] all = [.. pieces];
        return new([.. all.Select(Take)], [.. all.Select(piece => piece.Length)], Team);
    }

    public Sequence? Take(Piece piece) => Sequences[piece.Sequence]?.Slice(piece.Start, piece.Length);

    /// <summary>Evenly spread windows, of about so many steps in all.</summary>
    public Corpus Sample(int window, int mostSteps)
    {
        long stride = (Steps + mostSteps - 1) / mostSteps;
        return Cut(Pieces(window).Where((_, index) => index % stride == 0));
    }

    /// <summary>The first rows of the sequences, or of some of very many, so that there are about so many steps in all.</summary>
    public Corpus Beginnings(int steps)
    {
        int longest = Math.Max(steps / Count, Math.Min(steps, Lengths.Min()) / 4);
        int stride = (int)Math.Max(1, (long)longest * Count / steps);
        return Steps <= steps ? this
            : Cut(Lengths.Select((length, index) => new Piece(index, 0, Math.Min(length, longest)))
                .Where(piece => piece.Sequence % stride == 0));
    }

    /// <summary>Every sequence in near-equal consecutive pieces of at most this many steps.</summary>
    public IEnumerable<Piece> Pieces(int longest) => Lengths.SelectMany((length, sequence) =>
    {
        long count = ((long)length + longest - 1) / longest;
        int Start(long index) => (int)(index * length / count);
        Piece Numbered(int index) => new(sequence, Start(index), Start(index + 1) - Start(index));
        return Enumerable.Range(0, (int)count).Select(Numbered);
    });

    /// <summary>Lets each sequence add to a set of totals, and returns them summed over the team.</summary>
    public double[] Total(int count, Action<Sequence, double[]> add)
    {
        double[] totals = new double[count];
        foreach (Sequence sequence in Local)
            add(sequence, totals);
        Team.Sum(totals);
        return totals;
    }

    /// <summary>Whether any process has a true state. It is a sum over the team, so all must ask.</summary>
    public bool HasStates() => Total(sequence => sequence.HasStates ? 1 : 0) > 0;

    /// <summary>Whether any step is not one time step long. All must ask this too.</summary>
    public bool HasUnevenSteps() =>
        Total(sequence => sequence.Intervals?.Skip(1).Any(interval => interval != 1) == true ? 1 : 0) > 0;

    public double Total(Func<Sequence, double> measure) => Total(1, (sequence, totals) => totals[0] += measure(sequence))[0];
}
