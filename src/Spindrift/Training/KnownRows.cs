namespace Spindrift;

/// <summary>Rows picked from a corpus, numbered the same on every process. Rows of other processes are null.</summary>
internal sealed class KnownRows
{
    // This process's rows, and their numbers in rising order.
    private readonly List<KnownRow> rows = [];
    private readonly List<int> numbers = [];

    private KnownRows(Corpus corpus, Func<Sequence, int, bool> isUsable)
    {
        Team = corpus.Team;
        KnownRow[][] local = [.. corpus.Sequences.Select(sequence => sequence is null ? [] : Rows(sequence))];
        double[] counts = [.. local.Select(found => (double)found.Length)];
        Team.Sum(counts);
        foreach ((KnownRow[] found, double count) in local.Zip(counts))
        {
            rows.AddRange(found);
            numbers.AddRange(Enumerable.Range(Count, found.Length));
            Count = checked(Count + (int)count);
        }

        KnownRow[] Rows(Sequence sequence) =>
        [
            .. from step in Enumerable.Range(0, sequence.Length)
               where IsKnown(sequence, step) && isUsable(sequence, step)
               let previous = step > 0 ? sequence.States![step - 1] : null
               select new KnownRow(
                   previous, sequence.States![step], sequence.ActionAt(step),
                   sequence.Observations[step], sequence.IntervalAt(step), sequence.Times?[step] ?? 0),
        ];
    }

    public Team Team { get; }

    public int Count { get; }

    /// <summary>This process's rows.</summary>
    public IReadOnlyList<KnownRow> Local => rows;

    public KnownRow? this[int index]
    {
        get
        {
            bool holdsAll = rows.Count == Count;
            int place = holdsAll ? index : numbers.BinarySearch(index);
            return place >= 0 ? rows[place] : null;
        }
    }

    public static KnownRows States(Corpus corpus) => new(corpus, (_, _) => true);

    /// <summary>Steps whose state and previous state are both known, and about a time step apart.</summary>
    public static KnownRows Transitions(Corpus corpus) => Transitions(corpus, reach: 20);

    /// <summary>Those whose interval differs from one step by at most a factor.</summary>
    public static KnownRows Transitions(Corpus corpus, double reach) => new(corpus, (sequence, step) =>
        step > 0 && IsKnown(sequence, step - 1)
        && sequence.IntervalAt(step) >= 1 / reach && sequence.IntervalAt(step) <= Math.Min(reach, 10));

    /// <summary>Steps with a known state, and with every observation of at least one of the groups.</summary>
    public static KnownRows Measurements(Corpus corpus, params IReadOnlyList<int>[] groups) =>
        new(corpus, (sequence, step) => groups.Any(group => group.All(row => !double.IsNaN(sequence.Observations[step][row]))));

    /// <summary>This process's share of at most so many rows, evenly spread.</summary>
    public IEnumerable<KnownRow> Thinned(int most)
    {
        int stride = (Count + most - 1) / most;
        return rows.Where((_, place) => numbers[place] % stride == 0);
    }

    /// <summary>Copies of those of the numbered rows that other processes hold. All must ask for the same ones.</summary>
    public Dictionary<int, KnownRow> Fetch(int[] picks, Units units)
    {
        Dictionary<int, KnownRow> fetched = [];
        if (Team.Size == 1)
            return fetched;
        int state = units.States.Count, action = 2 * state, observation = action + units.Actions.Count;
        int width = observation + units.Observations.Count + 2;
        double[] table = new double[picks.Length * width];
        foreach ((int place, int pick) in picks.Index())
        {
            if (this[pick] is not { } row)
                continue;
            row.Previous?.CopyTo(table, place * width);
            row.State.CopyTo(table, place * width + state);
            row.Action.CopyTo(table, place * width + action);
            row.Observation.CopyTo(table, place * width + observation);
            (table[(place + 1) * width - 2], table[(place + 1) * width - 1]) = (row.Interval, row.Time);
        }

        Team.Sum(table);
        foreach ((int pick, double[] laid) in picks.Zip(table.Chunk(width)).Where(each => this[each.First] is null))
        {
            fetched[pick] =
                new(laid[..state], laid[state..action], laid[action..observation], laid[observation..^2], laid[^2], laid[^1]);
        }

        return fetched;
    }

    private static bool IsKnown(Sequence sequence, int step) => sequence.States?[step] is { } state && !state.Any(double.IsNaN);
}
