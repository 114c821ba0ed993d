using Spindrift.Autodiff.Kernels;

namespace Spindrift.Autodiff;

public sealed partial class Tensor
{
    /// <summary>The matrix product of this and <paramref name="right"/>.</summary>
    public Tensor Times(Tensor right) => Dense(this, right, null);

    /// <summary>activation(weights input + addend), fused. The addend is a shared column or has the result's shape.</summary>
    /// <remarks>A fleeting result is one that only the next layer reads: see <see cref="Tape.Fleeting"/>.</remarks>
    internal static Tensor Dense(
        Tensor weights, Tensor input, Tensor? addend, Activation activation = Activation.None, bool isFleeting = false)
    {
        if (weights.Columns != input.Rows)
            throw Mismatch(weights, input, "multiplied as matrices");
        if (addend is not null && addend.Columns > input.Columns)
            input = input.Repeat(addend.Columns);
        if (addend is not null && (addend.Rows != weights.Rows || (addend.Columns != 1 && addend.Columns != input.Columns)))
            throw Mismatch(addend, input, "added after a matrix product");
        Tensor result = isFleeting
            ? input.Tape.Fleeting(weights.Rows, input.Columns)
            : input.Tape.New(weights.Rows, input.Columns);
        Lookahead upcoming = input.Tape.IsRecording ? input.Tape.Writing.Take(weights.Value, result.Value) : default;
        if (activation == Activation.None)
            MatrixProduct.Multiply(weights.Value, input.Value, result.Value, addend?.Value ?? default, upcoming);
        else
            MultiplyAndActivate(weights.Value, input.Value, addend?.Value ?? default, activation, result.Value, upcoming);
        result.Setting = (int)activation;
        return result.Record(static y =>
        {
            if (y.Setting != (int)Activation.None)
                Simd.Run(new Activate((Activation)y.Setting, y.Value, y.Gradient));
            if (y.First.NeedsGradient)
                MatrixProduct.AddTransposeRight(y.Gradient, y.Second.Value, y.First.GradientToAddTo(), y.Tape.Pool, y.Upcoming());
            if (y.Second.NeedsGradient)
            {
                bool add = y.Second.Gradient.Exists;
                if (!add)
                    y.Second.RentLike().AssignTo(ref y.Second.gradient);
                MatrixProduct.TransposeLeft(y.First.Value, y.Gradient, y.Second.Gradient, add, y.Upcoming());
            }

            if (y.Third is not null)
                y.MoveGradientTo(y.Third);
        }, weights, input, addend);
    }

    internal static Tensor Identity(int size)
    {
        Tensor result = Filled(size, size, 0);
        for (int i = 0; i < size; i++)
            result.Value[i, i] = 1;
        return result;
    }

    /// <summary>A square matrix's diagonal, as a column.</summary>
    internal Tensor Diagonal() => (this * Identity(Rows)).SumColumns();

    /// <summary>The lower triangular L with L L' equal to this symmetric matrix.</summary>
    internal Tensor Cholesky()
    {
        Tensor result = Tape.New(Rows, Rows);
        Triangular.Cholesky(Value, result.Value);
        return result.Record(static y =>
        {
            // The symmetric part of L^-T lower(L' gradient) L^-1, the diagonal of lower() halved (Murray, 2016).
            Block inverse = y.RentLike(), middle = y.RentLike(), share = y.RentLike();
            Triangular.Invert(y.Value, inverse);
            Triangular.KeepLower(y.Gradient, diagonal: 1, below: 1);
            MatrixProduct.TransposeLeft(y.Value, y.Gradient, middle, add: false);
            Triangular.KeepLower(middle, diagonal: 0.25f, below: 0.5f);
            MatrixProduct.Multiply(middle, inverse, y.Gradient);
            MatrixProduct.TransposeLeft(inverse, y.Gradient, share, add: false);
            Simd.Run(new Transposition(share, middle));
            y.First.TakeGradient(share);
            y.First.TakeGradient(middle);
            y.Tape.Pool.Return(inverse);
        }, this);
    }

    /// <summary>The inverse of this lower triangular matrix.</summary>
    internal Tensor InvertLower()
    {
        Tensor result = Tape.New(Rows, Rows);
        Triangular.Invert(Value, result.Value);
        return result.Record(static y =>
        {
            Block left = y.RentLike(), share = y.Tape.Pool.RentZeroed(y.Rows, y.Rows);
            MatrixProduct.TransposeLeft(y.Value, y.Gradient, left, add: false);
            MatrixProduct.AddTransposeRight(left, y.Value, share, y.Tape.Pool);
            Triangular.KeepLower(share, diagonal: -1, below: -1);
            y.First.TakeGradient(share);
            y.Tape.Pool.Return(left);
        }, this);
    }

    private Lookahead Upcoming() => Tape.Reading.Take(First.Value, Value);

    /// <summary>A wide cloud goes in bands, so that the activation finds the product still in the cache.</summary>
    private static void MultiplyAndActivate(
        Block weights, Block input, Block addend, Activation activation, Block result, Lookahead upcoming)
    {
        const int Band = 192;
        for (int start = 0, count; start < input.Columns; start += count)
        {
            int left = input.Columns - start;
            count = left < 2 * Band ? left : Band;
            Block band = result.ColumnRange(start, count);
            MatrixProduct.Multiply(
                weights, input.ColumnRange(start, count), band, addend.Columns > 1 ? addend.ColumnRange(start, count) : addend,
                start == 0 ? upcoming : default);
            Simd.Run(new Activate(activation, band));
        }
    }
}
