using Spindrift.Autodiff.Kernels;

namespace Spindrift.Autodiff;

internal static partial class Fused
{
    /// <summary>outer tanh(inner x + innerBias) + outerBias. The inner bias may differ from particle to particle.</summary>
    public static Tensor Network(Tensor inner, Tensor x, Tensor innerBias, Tensor outer, Tensor outerBias)
    {
        // Learned weights take a NaN from any particle anyway, so the kernel need not keep one from the other gradients.
        bool needsGradient = inner.NeedsGradient || x.NeedsGradient || innerBias.NeedsGradient
            || outer.NeedsGradient || outerBias.NeedsGradient;
        bool isNarrow = x is { Rows: <= 4, Columns: > 1 } && outer is { Rows: <= 4, Columns: > 1 } && innerBias.Columns == 1;
        if (!isNarrow || (needsGradient && !(inner.NeedsGradient && outer.NeedsGradient)))
            return Tensor.Dense(outer, Tensor.Dense(inner, x, innerBias, Activation.Tanh, isFleeting: true), outerBias);

        // The hidden values only hold the first layer's inputs for the result's backward pass. They never get a gradient.
        Tape tape = x.Tape;
        Tensor hidden = needsGradient ? tape.New(inner.Rows, x.Columns) : tape.Wrap(default);
        Tensor result = tape.New(outer.Rows, x.Columns);
        Simd.Run(new Narrow<NarrowNetwork>(x.Rows, outer.Rows,
            new(inner.Value, x.Value, innerBias.Value, outer.Value, outerBias.Value, hidden.Value, result.Value)));
        hidden.Record(static _ => { }, inner, x, innerBias);
        return result.Record(static y => PassBackNetwork(y), outer, hidden, outerBias);
    }

    private static void PassBackNetwork(Tensor y)
    {
        (Tensor outer, Tensor hidden, Tensor inner, Tensor x) = (y.First, y.Second, y.Second.First, y.Second.Second);
        (BlockPool pool, int units) = (y.Tape.Pool, inner.Rows);
        Block inputs = x.RentLike(), ofX = pool.RentZeroed(x.Rows, x.Columns);
        Block sums = pool.Rent((1 + x.Rows + y.Rows) * units + 3, Block.Lanes);
        x.Value.CopyTo(inputs);
        inputs.ClearPadding();
        y.Gradient.ClearPadding();
        Simd.Run(new Narrow<NarrowNetworkBackward>(x.Rows, y.Rows,
            new(inner.Value, inputs, outer.Value, hidden.Value, y.Gradient, ofX, sums)));
        pool.Return(inputs);
        x.TakeGradient(ofX);

        Block totals = sums.Packed(1 + x.Rows + y.Rows, units);
        hidden.Third!.AddGradient(totals.Packed(units, 1));
        Transposition.AddTo(totals.RowRange(1, x.Rows), inner.GradientToAddTo());
        outer.AddGradient(totals.RowRange(1 + x.Rows, y.Rows));
        pool.Return(sums);
        y.MoveGradientTo(y.Third!);
    }
}
