using Spindrift.Autodiff.Kernels;
using TensorPrimitives = System.Numerics.Tensors.TensorPrimitives;

namespace Spindrift;

/// <summary>A belief read off weighted particles. All but its moments are valid only as long as their memory is.</summary>
/// <param name="count">The rows to report.</param>
/// <param name="angles">The rows that wrap.</param>
/// <param name="units">Their scaling.</param>
/// <param name="settle">Fills in weights that were put off, before they are read.</param>
internal sealed class CloudBelief(int count, AngleRows angles, Scaling units, Action? settle = null) : Belief(count, angles)
{
    private readonly Keepsake unrolled = new();
    private readonly double[] origin = new double[units.Count];
    private Block values, weights;

    /// <summary>Every row's mean in the model's units.</summary>
    public double[] Centre { get; } = new double[units.Count];

    public double[] Spread { get; } = new double[units.Count];

    /// <summary>Returns false if the cloud has no finite mean and spread.</summary>
    /// <param name="particles">The particles.</param>
    /// <param name="shares">Their weights.</param>
    /// <param name="from">What they are measured from, if not zero.</param>
    /// <param name="moments">Their moments, if those are known already.</param>
    public bool Summarise(Tensor particles, Tensor shares, double[]? from, (Tensor Means, Tensor Variances)? moments = null)
    {
        if (Angles.Any)
        {
            // Unrolled about their mean direction, angles have ordinary moments and quantiles.
            Tensor centre = Angles.Mean(particles, shares);
            unrolled.Keep(Angles.Offsets(particles, centre) + centre);
            particles = unrolled.Tensor!;
        }

        (values, weights) = (particles.Value, shares.Value);
        (Tensor means, Tensor variances) = moments ?? Fused.Moments(particles, shares);
        double sum = 0;
        for (int row = 0; row < Centre.Length; row++)
        {
            origin[row] = from?[row] ?? 0;
            // A skewed cloud's mean can lie past the seam, though its mean direction does not.
            if (Angles.Contains(row))
                origin[row] += Angles.Wrap(row, means.Value[row, 0]) - means.Value[row, 0];
            (Centre[row], Spread[row]) = (origin[row] + means.Value[row, 0], Math.Sqrt(variances.Value[row, 0]));
            sum += Centre[row] + Spread[row];
        }

        Angles.Quaternion?.Normalise(Centre);
        SetMoments(Centre, Spread, units);
        return double.IsFinite(sum);
    }

    public override double Quantile(int row, double probability)
    {
        settle?.Invoke();
        // By Cantelli's inequality the quantile lies within these bounds.
        float mean = (float)(Centre[row] - origin[row]);
        float reach = (float)(Spread[row] / Math.Sqrt(Math.Min(probability, 1 - probability)));
        float quantile = WeightedQuantile.Of(values.RowRange(row, 1), weights, (float)probability, mean - reach, mean + reach);
        // Bisection ends just beside a count, and a band that did would leave that count out.
        float whole = MathF.Round(quantile);
        if (Math.Abs(whole - quantile) <= 1e-4f * reach + 1e-5f * Math.Abs(whole) && values.Row(row).Contains(whole))
            quantile = whole;
        return units.ToUser(row, origin[row] + quantile);
    }

    public override WeightedParticles Particles(RandomSource random)
    {
        double[] shares = Shares();
        return new([.. shares.Select((_, particle) => ValueOf(particle))], shares);
    }

    public override double[][] Draw(int draws, RandomSource random)
    {
        double[] shares = Shares();
        int[] picks = new int[draws];
        (double offset, double reached) = (random.NextUniform(), shares[0]);
        for (int draw = 0, particle = 0, last = shares.AsSpan().LastIndexOfAnyExcept(0); draw < draws; draw++)
        {
            while (reached <= (draw + offset) / draws && particle < last)
                reached += shares[++particle];
            picks[draw] = particle;
        }

        random.Shuffle(picks);
        return Array.ConvertAll(picks, ValueOf);
    }

    /// <summary>One particle in the user's units.</summary>
    public double[] ValueOf(int particle)
    {
        double[] value = new double[Mean.Length];
        for (int row = 0; row < value.Length; row++)
            value[row] = units.ToUser(row, origin[row] + values[row, particle]);
        return Wrapped(value);
    }

    // The correlation is found in double and scaled by the reported deviations, so that the matrix has no negative variance.
    protected override double CrossCovariance(int first, int second)
    {
        settle?.Invoke();
        ReadOnlySpan<float> xs = values.Row(first), ys = values.Row(second), shares = weights.Row(0);
        (double meanX, double meanY) = (Centre[first] - origin[first], Centre[second] - origin[second]);
        double total = 0, sumX = 0, sumY = 0, sumXX = 0, sumYY = 0, sumXY = 0;
        for (int i = 0; i < shares.Length; i++)
        {
            (double x, double y, double share) = (xs[i] - meanX, ys[i] - meanY, shares[i]);
            (total, sumX, sumY) = (total + share, sumX + share * x, sumY + share * y);
            (sumXX, sumYY, sumXY) = (sumXX + share * x * x, sumYY + share * y * y, sumXY + share * x * y);
        }

        double spread = Math.Sqrt(sumXX - sumX * sumX / total) * Math.Sqrt(sumYY - sumY * sumY / total);
        return spread > 0 ? Math.Clamp((sumXY - sumX * sumY / total) / spread, -1, 1) * Deviation[first] * Deviation[second] : 0;
    }

    private double[] Shares()
    {
        settle?.Invoke();
        double[] shares = Array.ConvertAll(weights.Row(0).ToArray(), share => (double)share);
        TensorPrimitives.Divide(shares, TensorPrimitives.Sum<double>(shares), shares);
        return shares;
    }
}
