using Spindrift.Autodiff.Kernels;

namespace Spindrift.Autodiff;

/// <summary>The hot operations of densities, flows and transport, each one kernel forward and one back.</summary>
internal static partial class Fused
{
    /// <summary>For each column: log N(z; 0, I) - logScale, where logScale is one number or one row.</summary>
    public static Tensor NormalLogDensity(Tensor z, Tensor logScale)
    {
        z = z.Repeat(Math.Max(z.Columns, logScale.Columns));
        Tensor result = z.Tape.New(1, z.Columns);
        Simd.Run(new NormalLogDensity(z.Value, logScale.Value, result.Value));
        return result.Record(static y =>
        {
            Simd.Run(new Map<Unary.Negate>(y.Gradient, y.Gradient));
            if (y.First.NeedsGradient)
            {
                Block share = y.First.RentLike();
                Simd.Run(new Zip<Binary.Multiply>(y.First.Value, y.Gradient, share));
                y.First.TakeGradient(share);
            }

            y.MoveGradientTo(y.Second);
        }, z, logScale);
    }

    /// <summary>The same for z = (value - mean) * whitener, without storing z when the whitener is one constant column.</summary>
    public static Tensor DiagonalLogDensity(Tensor value, Tensor mean, Tensor whitener, Tensor logScale)
    {
        bool fits = mean.Columns > 1 && (value.Columns == 1 || value.Columns == mean.Columns)
            && value.Rows == mean.Rows && whitener.Rows == mean.Rows && whitener is { Columns: 1, NeedsGradient: false }
            && logScale is { Columns: 1, NeedsGradient: false };
        if (!fits)
            return NormalLogDensity((value - mean) * whitener, logScale);
        value = value.NeedsGradient ? value.Repeat(mean.Columns) : value;
        Tensor result = mean.Tape.New(1, mean.Columns);
        float constant = -(logScale.Value[0, 0] + Kernels.NormalLogDensity.HalfLogTau * mean.Rows);
        Simd.Run(new DiagonalLogDensity(value.Value, mean.Value, whitener.Value, constant, result.Value));
        return result.Record(static y =>
        {
            Block ofMean = y.Second.RentLike(), ofValue = y.First.NeedsGradient ? y.First.GradientToAddTo() : default;
            Simd.Run(new DiagonalLogDensityBackward(y.First.Value, y.Second.Value, y.Third!.Value, y.Gradient, ofMean, ofValue));
            y.Second.TakeGradient(ofMean);
        }, value, mean, whitener);
    }

    /// <summary>The log of a row of weights' total, their shares of it (a constant), and their effective count.</summary>
    public static (Tensor LogTotal, Tensor Shares, double EffectiveCount) Normalise(Tensor logWeights)
    {
        Tensor logTotal = logWeights.Tape.New(1, 1), shares = logWeights.Tape.New(1, logWeights.Columns);
        ExponentialSum sum = SumExponentials.Of(logWeights.Value, shares.Value);
        logTotal.Value[0, 0] = (float)(1 / sum.Sum);
        Simd.Run(new Zip<Binary.Multiply>(shares.Value, logTotal.Value, shares.Value));
        (logTotal.Value[0, 0], logTotal.Saved) = ((float)sum.Log, shares.Value);
        logTotal.Record(static y =>
        {
            Block share = y.First.RentLike();
            Simd.Run(new Zip<Binary.Multiply>(y.Saved, y.Gradient, share));
            y.First.TakeGradient(share);
        }, logWeights);
        return (logTotal, shares, sum.EffectiveCount);
    }

    /// <summary>Each row's mean and variance under weights that sum to one, as constants.</summary>
    public static (Tensor Means, Tensor Variances) Moments(Tensor values, Tensor weights)
    {
        Tensor means = values.Tape.New(values.Rows, 1), variances = values.Tape.New(values.Rows, 1);
        Simd.Run(new WeightedMoments(values.Value, weights.Value, means.Value, variances.Value));
        return (means, variances);
    }

    /// <summary>log N(value; 0, exp(logVariance)), entry by entry.</summary>
    public static Tensor VolatilityLogDensity(Tensor value, Tensor logVariance) =>
        Tensor.Zip<Binary.LogNormalOfLogVariance>(logVariance, value);
}
