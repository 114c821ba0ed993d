using Spindrift.Autodiff.Kernels;

namespace Spindrift.Autodiff;

internal static partial class Fused
{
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
        Action<Tensor> passBack = inverse ? static y => PassBackAffine(y, true) : static y => PassBackAffine(y, false);
        result.Record(passBack, x, settings, logDeterminant);
        (result.Saved, result.Setting) = (result.NeedsGradient ? x.Tape.Allocate(2 * rows, columns) : default, start);
        x.Value.RowRange(0, start).CopyTo(result.Value.RowRange(0, start));
        x.Value.RowRange(end, x.Rows - end).CopyTo(result.Value.RowRange(end, x.Rows - end));
        var kernel = new AffineCoupling(
            x.Value.RowRange(start, rows), settings.Value, result.Value.RowRange(start, rows), logDeterminant.Value, result.Saved,
            inverse);
        Simd.Run(kernel);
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

    /// <summary>The y for which y + gain tanh(y) = target.</summary>
    public static Tensor PlanarRoot(Tensor target, Tensor gain) => Tensor.Zip<Binary.PlanarRoot>(target, gain);

    private static void PassBackAffine(Tensor y, bool inverse)
    {
        Block ofSettings = y.Second.RentLike(), unscaled = (inverse ? y : y.First).Value;
        (int start, int rows) = (y.Setting, ofSettings.Rows / 2);
        var kernel = new AffineCouplingBackward(
            unscaled.RowRange(start, rows), y.Saved, y.Gradient.RowRange(start, rows), y.Third!.GradientToAddTo(), ofSettings,
            inverse);
        Simd.Run(kernel);
        y.Third.ReleaseGradient();
        y.MoveGradientTo(y.First);
        y.Second.TakeGradient(ofSettings);
    }

    // These kernels store whole vectors into each row, which a lone column has no room for.
    private static (Tensor, Tensor) FirstColumn((Tensor Value, Tensor LogDeterminant) pair) =>
        (pair.Value.Gather(0), pair.LogDeterminant.Gather(0));
}
