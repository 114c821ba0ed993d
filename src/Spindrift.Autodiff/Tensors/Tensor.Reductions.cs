using Spindrift.Autodiff.Kernels;

namespace Spindrift.Autodiff;

public sealed partial class Tensor
{
    /// <summary>Adds the rows together, leaving one number for each particle.</summary>
    public Tensor SumRows() => SumTo(1, Columns);

    /// <summary>Adds the columns together, leaving one number for each feature.</summary>
    public Tensor SumColumns() => SumTo(Rows, 1);

    /// <summary>The sum of all entries.</summary>
    public Tensor Sum() => SumTo(1, 1);

    /// <summary>The mean of all entries.</summary>
    public Tensor Mean() => Sum() * (1f / Rows / Columns);

    /// <summary>For each row, the log of the sum of its entries' exponentials. NaN entries count as minus infinity.</summary>
    public Tensor LogSumExp()
    {
        Tensor result = Tape.New(Rows, 1);
        Block terms = Tape.Pool.Rent(1, Columns);
        for (int row = 0; row < Rows; row++)
            result.Value[row, 0] = (float)SumExponentials.Of(Value.RowRange(row, 1), terms).Log;
        Tape.Pool.Return(terms);
        return result.Record(static y =>
        {
            Block share = y.First.RentLike();
            Simd.Run(new Zip<Binary.Subtract>(y.First.Value, y.Value, share));
            Simd.Run(new Map<Unary.ExpOrZero>(share, share));
            Simd.Run(new Zip<Binary.Multiply>(share, y.Gradient, share));
            y.First.TakeGradient(share);
        }, this);
    }

    private Tensor SumTo(int rows, int columns)
    {
        if (rows == Rows && columns == Columns)
            return this;
        Tensor result = Tape.New(rows, columns);
        result.Value.Clear();
        Simd.Run(new Accumulate(Value, result.Value));
        return result.Record(static y =>
        {
            Block gradient = y.First.GradientToAddTo();
            Simd.Run(new Zip<Binary.Add>(gradient, y.Gradient, gradient));
        }, this);
    }
}
