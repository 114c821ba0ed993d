using Spindrift.Autodiff.Kernels;

namespace Spindrift;

/// <summary>
/// Takes the particle filter's step for one very large cloud, in blocks that fit the cache and share out over threads.
/// Each block has its own random stream, so the result does not depend on the number of threads.
/// </summary>
internal sealed class BlockFilter
{
    private const int Size = 4096, FewestBlocks = 8;

    private readonly ParticleFilter filter;
    private readonly Workers workers;
    private readonly Action<int, Tape> advance, rescale;
    private readonly double[] logTotals, logLikelihoods, effectiveSizes, picksBefore;
    private Cloud? before;
    private StepInput input;
    private (Block Particles, Block LogWeights, Block Weights) after;
    private double? comb;
    private double logTotal;
    private ulong key;

    public BlockFilter(ParticleFilter filter, int threads)
    {
        this.filter = filter;
        workers = new(threads);
        // The delegates are made once, so that a step allocates nothing.
        advance = Advance;
        rescale = Rescale;
        int blocks = filter.Particles / Size;
        logTotals = new double[blocks];
        logLikelihoods = new double[blocks];
        effectiveSizes = new double[blocks];
        picksBefore = new double[blocks + 1];
    }

    /// <summary>Whether the cloud is large enough, and its particles need nothing from each other between resamplings.</summary>
    public static bool Suits(ParticleFilter filter, StateSpaceModel model, FilterOptions options) =>
        filter.Particles >= FewestBlocks * Size && model.Recurrence is null && options is { Lag: 0, TracesParents: false };

    /// <summary>Writes the new cloud straight into <paramref name="store"/>, and returns the log-likelihood.</summary>
    public double Step(Cloud? cloud, StepInput row, ulong stepKey, CloudStore store, int stateSize)
    {
        before = cloud;
        input = row;
        key = stepKey;
        comb = null;
        if (filter.IsDegenerate(cloud) && filter.Resampler != Resampler.Systematic)
            before = filter.Resampler.Resample(cloud!.Value);
        else if (filter.IsDegenerate(cloud))
            LayComb(cloud!.Value);

        after = store.Reserve(stateSize, filter.Particles);
        workers.Run(logTotals.Length, recording: false, advance);
        logTotal = LogSum(logTotals);
        workers.Run(logTotals.Length, recording: false, rescale);

        double sumOfSquares = 0;
        for (int block = 0; block < logTotals.Length; block++)
            sumOfSquares += Share(block) > 0 ? Share(block) * Share(block) / effectiveSizes[block] : 0;
        store.EffectiveSize = 1 / sumOfSquares;
        return LogSum(logLikelihoods);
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

    private double Share(int block) => Math.Exp(logTotals[block] - logTotal);

    // The last block takes the remainder as well.
    private int EndOf(int block) => block == logTotals.Length - 1 ? filter.Particles : (block + 1) * Size;

    private int CountOf(int block) => EndOf(block) - block * Size;

    private Block Part(Block whole, int block) => whole.ColumnRange(block * Size, CountOf(block));

    /// <summary>Systematic resampling's one random offset, and how many picks fall before each block.</summary>
    private void LayComb(Cloud cloud)
    {
        comb = Tape.Current.Random.NextUniform();
        for (int block = 0; block < logTotals.Length; block++)
        {
            float share = Tape.Current.Wrap(Part(cloud.Weights.Value, block)).Sum()[0, 0];
            picksBefore[block + 1] = picksBefore[block] + (double)share * filter.Particles;
        }
    }

    private void Advance(int block, Tape tape)
    {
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
        effectiveSizes[block] = stepped.Cloud.EffectiveSize;
        stepped.Cloud.Particles.Value.CopyTo(Part(after.Particles, block));
        stepped.Cloud.LogWeights.Value.CopyTo(Part(after.LogWeights, block));
        stepped.Cloud.Weights.Value.CopyTo(Part(after.Weights, block));
    }

    private Cloud? Parents(int block, Tape tape)
    {
        if (before is not { } whole)
            return null;
        if (comb is { } offset)
            return Resampled(whole, block, offset, tape);
        return new()
        {
            Particles = tape.Wrap(Part(whole.Particles.Value, block)),
            LogWeights = tape.Wrap(Part(whole.LogWeights.Value, block)),
        };
    }

    /// <summary>This block's share of the systematic picks from the whole cloud.</summary>
    private Cloud Resampled(Cloud whole, int block, double offset, Tape tape)
    {
        int start = block * Size, count = CountOf(block);
        (int first, int last) = SourceBlocks(start, count, offset);
        int from = first * Size, to = EndOf(last);
        ReadOnlySpan<int> picks = Ancestors.EvenlySpaced(
            whole.Weights.Value.Row(0)[from..to], filter.Particles, picksBefore[first] + offset - start, count);
        return new()
        {
            Particles = tape.Wrap(whole.Particles.Value.ColumnRange(from, to - from)).Gather(picks),
            LogWeights = Tensor.Filled(1, count, -MathF.Log(filter.Particles)),
        };
    }

    /// <summary>The first and the last block that these picks fall in. Weightless blocks at the end are never first.</summary>
    private (int First, int Last) SourceBlocks(int start, int count, double offset)
    {
        int first = 0, final = logTotals.Length - 1;
        while (first < final && picksBefore[first + 1] + offset < start + 1 && picksBefore[first + 1] < picksBefore[^1])
            first++;
        int last = first;
        while (last < final && picksBefore[last + 1] + offset < start + count)
            last++;
        return (first, last);
    }

    private void Rescale(int block, Tape tape)
    {
        (Block logWeights, Block weights) = (Part(after.LogWeights, block), Part(after.Weights, block));
        Tensor logShare = (float)(logTotals[block] - logTotal), share = Share(block) > 1e-18 ? (float)Share(block) : 0;
        // A block with no weight at all could not normalise its own.
        if (double.IsNegativeInfinity(logTotals[block]))
        {
            logWeights.Row(0).Clear();
            weights.Row(0).Clear();
        }

        Simd.Run(new Zip<Binary.Add>(logWeights, logShare.Value, logWeights));
        Simd.Run(new Zip<Binary.Multiply>(weights, share.Value, weights));
    }
}
