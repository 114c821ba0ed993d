namespace Spindrift;

/// <summary>What is known of one step whose true state is: the raw material of training without a filter.</summary>
internal readonly record struct KnownRow(double[]? Previous, double[] State, double[] Action, double[] Observation);

/// <summary>Rows picked from a corpus, numbered the same on every process. Rows of other processes are null.</summary>
internal sealed class KnownRows
{
    private readonly KnownRow?[] rows;

    private KnownRows(Corpus corpus, Func<Sequence, int, bool> isUsable)
    {
        Team = corpus.Team;
        KnownRow[]?[] local = [.. corpus.Sequences.Select(sequence => sequence is null ? null : Rows(sequence))];
        double[] counts = [.. local.Select(found => (double)(found?.Length ?? 0))];
        Team.Sum(counts);
        rows = [.. local.SelectMany((found, index) => found?.Select(row => (KnownRow?)row) ?? new KnownRow?[(int)counts[index]])];

        KnownRow[] Rows(Sequence sequence) =>
        [
            .. from step in Enumerable.Range(0, sequence.Length)
               where IsKnown(sequence, step) && isUsable(sequence, step)
               select new KnownRow(
                   step > 0 ? sequence.States![step - 1] : null, sequence.States![step], sequence.ActionAt(step), sequence.Observations[step]),
        ];
    }

    public Team Team { get; }

    public int Count => rows.Length;

    public KnownRow? this[int index] => rows[index];

    public static KnownRows States(Corpus corpus) => new(corpus, (_, _) => true);

    /// <summary>Steps whose state and previous state are both known.</summary>
    public static KnownRows Transitions(Corpus corpus) => new(corpus, (sequence, step) => step > 0 && IsKnown(sequence, step - 1));

    /// <summary>Steps with a known state, and with every observation of at least one of the groups.</summary>
    public static KnownRows Measurements(Corpus corpus, params IReadOnlyList<int>[] groups) =>
        new(corpus, (sequence, step) => groups.Any(group => group.All(row => !double.IsNaN(sequence.Observations[step][row]))));

    /// <summary>This process's share of at most so many rows, evenly spread.</summary>
    public IEnumerable<KnownRow> Thinned(int most)
    {
        int stride = (Count + most - 1) / most;
        return rows.Where((_, index) => index % stride == 0).OfType<KnownRow>();
    }

    private static bool IsKnown(Sequence sequence, int step) => sequence.States?[step] is { } state && !state.Any(double.IsNaN);
}
