using Spindrift.Autodiff.Kernels;

namespace Spindrift.Autodiff;

/// <summary>The hot operations of densities and flows, each one kernel forward and one back.</summary>
internal static class Fused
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

    /// <summary>x exp(s) + t on some rows, or its inverse. The settings are the unbounded s stacked on t.</summary>
    public static (Tensor Value, Tensor LogDeterminant) Affine(Tensor x, Range moved, Tensor settings, bool inverse)
    {
        (int start, int rows) = moved.GetOffsetAndLength(x.Rows);
        if (settings.Rows != 2 * rows)
            throw new ArgumentException($"A coupling of {rows} rows cannot use settings of {settings.Shape}.");
        int columns = Math.Max(x.Columns, settings.Columns), end = start + rows;
        if (columns == 1)
            return FirstColumn(Affine(x.Repeat(2), moved, settings, inverse));
        (x, settings) = (x.Repeat(columns), settings.Repeat(columns));
        Tensor logDeterminant = x.Tape.New(1, columns), result = x.Tape.New(x.Rows, columns);
        result.Record(inverse ? static y => PassBackAffine(y, true) : static y => PassBackAffine(y, false), x, settings, logDeterminant);
        (result.Saved, result.Setting) = (result.NeedsGradient ? x.Tape.Allocate(2 * rows, columns) : default, start);
        x.Value.RowRange(0, start).CopyTo(result.Value.RowRange(0, start));
        x.Value.RowRange(end, x.Rows - end).CopyTo(result.Value.RowRange(end, x.Rows - end));
        Simd.Run(new AffineCoupling(
            x.Value.RowRange(start, rows), settings.Value, result.Value.RowRange(start, rows), logDeterminant.Value, result.Saved,
            inverse));
        // The result's pass serves both. This one runs only if that did not, because nothing used the result.
        return (result, logDeterminant.Record(static y =>
        {
            y.First.GradientToAddTo();
            y.First.PassGradientBack();
        }, result));
    }

    /// <summary>One row through a rational-quadratic spline, whose knots are inputs stacked on outputs and slopes.</summary>
    public static (Tensor Value, Tensor LogDeterminant) Spline(Tensor x, Tensor knots, bool inverse)
    {
        int columns = Math.Max(x.Columns, knots.Columns);
        if (columns == 1)
            return FirstColumn(Spline(x.Repeat(2), knots, inverse));
        x = x.Repeat(columns);
        Tensor result = x.Tape.New(2, columns);
        Simd.Run(new Spline(x.Value, knots.Value, result.Value, inverse));
        result.Setting = inverse ? 1 : 0;
        result.Record(static y =>
        {
            Block ofX = y.First.RentLike(), ofKnots = y.Tape.Pool.RentZeroed(y.Second.Rows, y.Columns);
            Simd.Run(new SplineBackward(y.First.Value, y.Second.Value, y.Value, y.Gradient, ofX, ofKnots, y.Setting == 1));
            y.First.TakeGradient(ofX);
            y.Second.TakeGradient(ofKnots);
        }, x, knots);
        return (result[0], result[1]);
    }

    /// <summary>log N(value; 0, exp(logVariance)), entry by entry.</summary>
    public static Tensor VolatilityLogDensity(Tensor value, Tensor logVariance) =>
        Tensor.Zip<Binary.LogNormalOfLogVariance>(logVariance, value);

    /// <summary>The y for which y + gain tanh(y) = target.</summary>
    public static Tensor PlanarRoot(Tensor target, Tensor gain) => Tensor.Zip<Binary.PlanarRoot>(target, gain);

    /// <summary>
    /// Moves each particle to its barycentre of the values under the entropy-regularised plan from equal weights to the
    /// given, normalised ones. The cost is half the squared distance between points, so they carry 1 / sqrt(epsilon).
    /// </summary>
    public static Tensor Transport(Tensor points, Tensor values, Tensor logWeights, SinkhornLimits limits, out float error)
    {
        // A lone particle stays where it is, and its column has no room for the kernels' vectors.
        error = 0;
        if (points.Columns == 1)
            return values;
        Tensor result = points.Tape.New(values.Rows, values.Columns);
        bool forGradient = points.NeedsGradient || values.NeedsGradient || logWeights.NeedsGradient;
        result.Saved = points.Tape.Allocate(TransportPlan.SolutionRows(points.Columns, forGradient), points.Columns);
        (result.Amount, result.Setting) = limits;
        var plan = new TransportPlan(points.Tape.Pool, points.Value, result.Saved);
        error = plan.Solve(logWeights.Value, limits, values.Value, result.Value);
        return result.Record(static y =>
        {
            Block ofPoints = y.First.RentLike(), ofValues = y.Second.RentLike(), ofLogWeights = y.Third!.RentLike();
            using (var gradient = new TransportGradient(y.Tape.Pool, y.First.Value, y.Saved, new(y.Amount, y.Setting)))
                gradient.Write(y.Second.Value, y.Value, y.Gradient, ofPoints, ofValues, ofLogWeights);
            y.First.TakeGradient(ofPoints);
            y.Second.TakeGradient(ofValues);
            y.Third.TakeGradient(ofLogWeights);
        }, points, values, logWeights);
    }

    private static void PassBackAffine(Tensor y, bool inverse)
    {
        Block ofSettings = y.Second.RentLike(), unscaled = (inverse ? y : y.First).Value;
        (int start, int rows) = (y.Setting, ofSettings.Rows / 2);
        Simd.Run(new AffineCouplingBackward(
            unscaled.RowRange(start, rows), y.Saved, y.Gradient.RowRange(start, rows), y.Third!.GradientToAddTo(), ofSettings,
            inverse));
        y.Third.ReleaseGradient();
        y.MoveGradientTo(y.First);
        y.Second.TakeGradient(ofSettings);
    }

    // These kernels store whole vectors into each row, which a lone column has no room for.
    private static (Tensor, Tensor) FirstColumn((Tensor Value, Tensor LogDeterminant) pair) =>
        (pair.Value.Gather(0), pair.LogDeterminant.Gather(0));
}
