using Spindrift.Autodiff.Kernels;

namespace Spindrift;

/// <summary>A belief read off weighted particles. Its quantiles are valid until the tape is rewound.</summary>
/// <param name="count">The rows to report.</param>
/// <param name="angles">The rows that wrap.</param>
/// <param name="settle">Fills in weights that were put off, before they are read.</param>
internal sealed class CloudBelief(int count, AngleRows angles, Action? settle = null) : Belief(count)
{
    private Tensor values = null!, weights = null!, means = null!, variances = null!;
    private Scaling scaling = null!;

    /// <summary>Returns false if the cloud has no finite mean and spread.</summary>
    public bool Summarise(Tensor particles, Tensor shares, Scaling units, (Tensor Means, Tensor Variances)? moments = null)
    {
        values = particles;
        weights = shares;
        scaling = units;
        if (angles.Any)
        {
            // Unrolled about their mean direction, angles have ordinary moments and quantiles.
            Tensor centre = angles.Mean(particles, shares);
            values = angles.Wrap(particles - centre) + centre;
        }

        (means, variances) = moments ?? Fused.Moments(values, weights);
        for (int row = 0; row < Mean.Length; row++)
        {
            Mean[row] = scaling.ToUser(row, means.Value[row, 0]);
            Deviation[row] = scaling.Scales[row] * Math.Sqrt(variances.Value[row, 0]);
            if (!double.IsFinite(Mean[row] + Deviation[row]))
                return false;
        }

        return true;
    }

    public override double Quantile(int row, double probability)
    {
        settle?.Invoke();
        // By Cantelli's inequality the quantile lies within these bounds.
        float mean = means.Value[row, 0];
        float reach = MathF.Sqrt(variances.Value[row, 0] / (float)Math.Min(probability, 1 - probability));
        Block coordinate = values.Value.RowRange(row, 1);
        float quantile = WeightedQuantile.Of(coordinate, weights.Value, (float)probability, mean - reach, mean + reach);
        return scaling.ToUser(row, quantile);
    }
}
