using Spindrift.Autodiff.Kernels;

namespace Spindrift;

/// <summary>A belief read off weighted particles. Its quantiles are valid as long as their memory is.</summary>
/// <param name="count">The rows to report.</param>
/// <param name="angles">The rows that wrap.</param>
/// <param name="units">Their scaling.</param>
/// <param name="settle">Fills in weights that were put off, before they are read.</param>
internal sealed class CloudBelief(int count, AngleRows angles, Scaling units, Action? settle = null) : Belief(count)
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
        if (angles.Any)
        {
            // Unrolled about their mean direction, angles have ordinary moments and quantiles.
            Tensor centre = angles.Mean(particles, shares);
            unrolled.Keep(angles.Offsets(particles, centre) + centre);
            particles = unrolled.Tensor!;
        }

        (values, weights) = (particles.Value, shares.Value);
        (Tensor means, Tensor variances) = moments ?? Fused.Moments(particles, shares);
        double sum = 0;
        for (int row = 0; row < Centre.Length; row++)
        {
            origin[row] = from?[row] ?? 0;
            (Centre[row], Spread[row]) = (origin[row] + means.Value[row, 0], Math.Sqrt(variances.Value[row, 0]));
            sum += Centre[row] + Spread[row];
        }

        angles.Quaternion?.Normalise(Centre);
        Set(Centre, Spread, units);
        return double.IsFinite(sum);
    }

    public override double Quantile(int row, double probability)
    {
        settle?.Invoke();
        // By Cantelli's inequality the quantile lies within these bounds.
        float mean = (float)(Centre[row] - origin[row]);
        float reach = (float)(Spread[row] / Math.Sqrt(Math.Min(probability, 1 - probability)));
        float quantile = WeightedQuantile.Of(values.RowRange(row, 1), weights, (float)probability, mean - reach, mean + reach);
        return units.ToUser(row, origin[row] + quantile);
    }
}
