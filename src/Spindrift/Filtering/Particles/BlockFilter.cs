using Spindrift.Autodiff.Kernels;

namespace Spindrift;

/// <summary>
/// Takes the particle filter's step for one very large cloud, in blocks that fit the cache and share out over threads.
/// Each block has its own random stream, so the result does not depend on the number of threads.
/// </summary>
/// <remarks>A block normalises its own weights. The whole cloud's wait until something asks: see <see cref="Settle"/>.</remarks>
internal sealed class BlockFilter
{
    private const int FewestParticles = 32_768;

    private readonly int size;
    private readonly ParticleFilter filter;
    private readonly Workers workers;
    private readonly Action<int, Tape> advance, settle, countPicks;
    private readonly double[] logTotals, logLikelihoods, effectiveSizes, shares, picksBefore;
    private readonly (float Mean, float Variance)[,] moments;
    private CloudStore from = null!, into = null!;
    private Cloud? before;
    private StepInput input;
    private double? comb;
    private ulong key;

    public BlockFilter(ParticleFilter filter, int stateSize, int threads)
    {
        this.filter = filter;
        workers = new(threads);
        // The delegates are made once, so that a step allocates nothing.
        advance = Advance;
        settle = SettleBlock;
        countPicks = CountPicks;
        // Large blocks spend less on bookkeeping, until their rows no longer fit the cache.
        size = 8192 >> Math.Min(3, int.Log2(stateSize));
        int blocks = filter.Particles / size;
        logTotals = new double[blocks];
        logLikelihoods = new double[blocks];
        effectiveSizes = new double[blocks];
        shares = new double[blocks];
        picksBefore = new double[blocks + 1];
        moments = new (float, float)[blocks, stateSize];
    }

    private int Blocks => logTotals.Length;

    private int StateSize => moments.GetLength(1);

    /// <summary>Whether the cloud is large enough, and its particles need nothing from each other between resamplings.</summary>
    public static bool Suits(ParticleFilter filter, StateSpaceModel model, FilterOptions options) =>
        filter.Particles >= FewestParticles && model.Recurrence is null && options is { Lag: 0, TracesParents: false };

    /// <summary>Writes the new cloud, unsettled, straight into <paramref name="next"/>. Returns the log-likelihood.</summary>
    public double Step(CloudStore? last, StepInput row, ulong stepKey, CloudStore next)
    {
        (from, into, input, key) = (last!, next, row, stepKey);
        (before, comb) = (last?.Cloud, null);
        if (filter.IsDegenerate(before))
            PrepareResampling(last!);

        next.Reserve(StateSize, filter.Particles);
        workers.Run(Blocks, recording: false, advance);
        double logTotal = LogSum(logTotals), sumOfSquares = 0;
        for (int block = 0; block < Blocks; block++)
        {
            next.OwedLogShares.Add((float)(logTotals[block] - logTotal));
            shares[block] = Math.Exp(logTotals[block] - logTotal);
            sumOfSquares += shares[block] > 0 ? shares[block] * shares[block] / effectiveSizes[block] : 0;
        }

        next.EffectiveSize = 1 / sumOfSquares;
        return LogSum(logLikelihoods);
    }

    /// <summary>The mean and variance of the cloud that was last written, pooled from its blocks'.</summary>
    public (Tensor Means, Tensor Variances) Moments()
    {
        Tensor means = Tensor.Blank(StateSize, 1), variances = Tensor.Blank(StateSize, 1);
        for (int row = 0; row < StateSize; row++)
        {
            double mean = 0, variance = 0;
            for (int block = 0; block < Blocks; block++)
                mean += shares[block] > 0 ? shares[block] * moments[block, row].Mean : 0;
            for (int block = 0; block < Blocks; block++)
            {
                (double ownMean, double ownVariance) = moments[block, row];
                variance += shares[block] > 0 ? shares[block] * (ownVariance + (ownMean - mean) * (ownMean - mean)) : 0;
            }

            (means.Value[row, 0], variances.Value[row, 0]) = ((float)mean, (float)variance);
        }

        return (means, variances);
    }

    /// <summary>Makes a cloud's weights sum to one over all its blocks. The steps that follow are the same, to the bit.</summary>
    public void Settle(CloudStore store)
    {
        if (store.OwedLogShares.Count == 0)
            return;
        from = store;
        workers.Run(Blocks, recording: false, settle);
        store.OwedLogShares.Clear();
    }

    private static double LogSum(double[] logs)
    {
        double peak = double.MinValue, sum = 0;
        foreach (double log in logs)
            peak = Math.Max(peak, log);
        foreach (double log in logs)
            sum += Math.Exp(log - peak);
        return peak + Math.Log(sum);
    }

    private static Tensor Borrow(Tensor tensor) => Tape.Current.Wrap(tensor.Value);

    // The last block takes the remainder as well.
    private int EndOf(int block) => block == Blocks - 1 ? filter.Particles : (block + 1) * size;

    private int CountOf(int block) => EndOf(block) - block * size;

    private Block Part(Block whole, int block) => whole.ColumnRange(block * size, CountOf(block));

    /// <summary>Systematic picks are left to the blocks, which need one random offset and the picks before each.</summary>
    private void PrepareResampling(CloudStore last)
    {
        Settle(last);
        if (filter.Resampler != Resampler.Systematic)
        {
            before = filter.Resampler.Resample(before!.Value);
            return;
        }

        comb = Tape.Current.Random.NextUniform();
        workers.Run(Blocks, recording: false, countPicks);
        for (int block = 0; block < Blocks; block++)
            picksBefore[block + 1] += picksBefore[block];
    }

    private void CountPicks(int block, Tape tape) =>
        picksBefore[block + 1] = (double)tape.Wrap(Part(from.Blocks.Weights, block)).Sum()[0, 0] * filter.Particles;

    private void Advance(int job, Tape tape)
    {
        // Each step starts at the end where the last one stopped, which is still in the cache.
        int block = input.Step % 2 == 0 ? job : Blocks - 1 - job;
        tape.Random.Restart(RandomSource.Key(key, block));
        StepInput row = input with
        {
            Observation = Borrow(input.Observation),
            Present = input.Present is { } present ? Borrow(present) : null,
            Action = Borrow(input.Action),
            Start = input.Start is var (value, known) ? (Borrow(value), Borrow(known)) : null,
        };
        Stepped stepped = filter.Advance(Parents(block, tape), row, CountOf(block));
        logTotals[block] = stepped.LogTotal[0, 0];
        logLikelihoods[block] = stepped.LogLikelihood[0, 0];
        Cloud cloud = stepped.Cloud;
        effectiveSizes[block] = cloud.EffectiveSize;
        (Tensor means, Tensor variances) = Fused.Moments(cloud.Particles, cloud.Weights);
        for (int coordinate = 0; coordinate < StateSize; coordinate++)
            moments[block, coordinate] = (means.Value[coordinate, 0], variances.Value[coordinate, 0]);
        cloud.Particles.Value.CopyTo(Part(into.Blocks.Particles, block));
        // A block with no weight at all could not normalise its own.
        (double.IsNegativeInfinity(logTotals[block]) ? cloud.Levelled() : cloud).LogWeights.Value
            .CopyTo(Part(into.Blocks.LogWeights, block));
    }

    private Cloud? Parents(int block, Tape tape)
    {
        if (before is not { } whole)
            return null;
        if (comb is { } offset)
            return Resampled(whole, block, offset, tape);
        Tensor logWeights = tape.Wrap(Part(whole.LogWeights.Value, block));
        return new()
        {
            Particles = tape.Wrap(Part(whole.Particles.Value, block)),
            LogWeights = from.OwedLogShares.Count == 0 ? logWeights : logWeights + from.OwedLogShares[block],
        };
    }

    /// <summary>This block's share of the systematic picks from the whole cloud.</summary>
    private Cloud Resampled(Cloud whole, int block, double offset, Tape tape)
    {
        int start = block * size, count = CountOf(block);
        (int first, int last) = SourceBlocks(start, count, offset);
        int begin = first * size, end = EndOf(last);
        ReadOnlySpan<int> picks = Ancestors.EvenlySpaced(
            whole.Weights.Value.Row(0)[begin..end], filter.Particles, picksBefore[first] + offset - start, count);
        return new()
        {
            Particles = tape.Wrap(whole.Particles.Value.ColumnRange(begin, end - begin)).Gather(picks),
            LogWeights = Tensor.Filled(1, count, -MathF.Log(filter.Particles)),
        };
    }

    /// <summary>The first and the last block that these picks fall in. Weightless blocks at the end are never first.</summary>
    private (int First, int Last) SourceBlocks(int start, int count, double offset)
    {
        int first = 0, final = Blocks - 1;
        while (first < final && picksBefore[first + 1] + offset < start + 1 && picksBefore[first + 1] < picksBefore[^1])
            first++;
        int last = first;
        while (last < final && picksBefore[last + 1] + offset < start + count)
            last++;
        return (first, last);
    }

    private void SettleBlock(int block, Tape tape)
    {
        Block logWeights = Part(from.Blocks.LogWeights, block);
        Tensor logShare = from.OwedLogShares[block];
        Simd.Run(new Zip<Binary.Add>(logWeights, logShare.Value, logWeights));
        Simd.Run(new Map<Unary.ExpOrZero>(logWeights, Part(from.Blocks.Weights, block)));
    }
}
