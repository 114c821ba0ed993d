namespace Spindrift;

/// <summary>
/// Maximum likelihood on rows whose true states are known. The rows lie where a filter would have particles, so an update
/// costs as much as one filter step, not one whole sequence.
/// </summary>
/// <param name="rows">The rows to train on.</param>
/// <param name="units">The model's units.</param>
/// <param name="logDensity">The row of log-densities to raise, one for each column of a batch.</param>
internal sealed class RowObjective(KnownRows rows, Units units, Func<RowBatch, Tensor> logDensity) : IObjective
{
    private const int Batch = 128, HeldOutBatch = 1024, MostHeldOut = 8192;

    private Dictionary<int, KnownRow> fetched = [];

    public Team Team => rows.Team;

    public int Jobs => 2;

    // Whole batches come to the process that runs them. Split by owner, their float sums would differ from team to team.
    public void Exchange(IEnumerable<ulong> keys) => fetched = rows.Fetch([.. keys.SelectMany(key => Pick(new(key)))], units);

    public double Run(int iteration, int job, Tape tape)
    {
        Tensor loss = Total([.. Pick(tape.Random).Select(index => rows[index] ?? fetched[index])]) * (-1f / Batch / Jobs);
        tape.Backward(loss);
        return loss[0, 0];
    }

    /// <summary>Minus the mean log-density of other rows.</summary>
    public double Validate(KnownRows heldOut, Workers workers)
    {
        int stride = (heldOut.Count + MostHeldOut - 1) / MostHeldOut, count = heldOut.Count / stride;
        int[] picks = [.. Enumerable.Range(0, count).Select(index => index * stride)];
        Dictionary<int, KnownRow> others = heldOut.Fetch(picks, units);
        KnownRow[][] batches = [.. picks.Select(index => heldOut[index] ?? others[index]).Chunk(HeldOutBatch)];
        double[] totals = new double[batches.Length];
        workers.Run(batches.Length, recording: false, (index, tape) =>
        {
            tape.Random.Restart((ulong)index);
            totals[index] = Team.Owns(index) ? Total(batches[index])[0, 0] : 0;
        });
        Team.Sum(totals);
        return -totals.Sum() / count;
    }

    private IEnumerable<int> Pick(RandomSource random) => Enumerable.Range(0, Batch).Select(_ => random.NextIndex(rows.Count));

    private Tensor Total(KnownRow[] picked) => logDensity(new(picked, units)).Sum();
}
