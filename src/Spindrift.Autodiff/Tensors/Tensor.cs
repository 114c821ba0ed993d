using Spindrift.Autodiff.Kernels;

namespace Spindrift.Autodiff;

/// <summary>
/// A matrix of floats on a tape. A cloud has a row for each feature and a column for each particle; what all particles
/// share is a single column. Arithmetic repeats a single row or column to match the other side.
/// </summary>
/// <remarks>A tensor is valid only during the call that made it. Keep lasting values in a <see cref="Parameter"/>.</remarks>
public sealed partial class Tensor
{
    private Action<Tensor>? backward;

    internal Tensor(Tape tape) => Tape = tape;

    /// <summary>The number of rows (features).</summary>
    public int Rows => Value.Rows;

    /// <summary>The number of columns (particles).</summary>
    public int Columns => Value.Columns;

    internal Tape Tape { get; }

    internal Block Value { get; private set; }

    /// <summary>Absent until something adds to it. A backward pass may overwrite its own tensor's gradient.</summary>
    internal Block Gradient { get; private set; }

    internal bool NeedsGradient { get; set; }

    // What the operation that made this tensor leaves for its backward pass.
    internal Tensor First { get; private set; } = null!;
    internal Tensor Second { get; private set; } = null!;
    internal Tensor? Third { get; private set; }
    internal Block Saved { get; set; }
    internal int Setting { get; set; }
    internal float Amount { get; set; }

    internal string Shape => $"{Rows} x {Columns}";

    /// <summary>One entry.</summary>
    public float this[int row, int column] => Value.Checked(row, column);

    /// <summary>A constant that repeats to any shape.</summary>
    public static implicit operator Tensor(float value)
    {
        Tensor result = Tape.Current.New(1, 1);
        result.Value[0, 0] = value;
        return result;
    }

    /// <summary>A constant matrix, given row after row.</summary>
    public static Tensor Of(int rows, int columns, params ReadOnlySpan<float> values)
    {
        if (values.Length != (long)rows * columns)
            throw new ArgumentException($"A {rows} x {columns} tensor cannot be made of {values.Length} values.", nameof(values));
        Tensor result = Blank(rows, columns);
        result.Value.Read(values);
        return result;
    }

    /// <summary>A constant with one value throughout.</summary>
    public static Tensor Filled(int rows, int columns, float value)
    {
        Tensor result = Blank(rows, columns);
        result.Value.Storage.Fill(value);
        return result;
    }

    /// <summary>Standard normal draws from the tape's stream.</summary>
    public static Tensor Normal(int rows, int columns) => Random(rows, columns, normal: true);

    /// <summary>Draws strictly between 0 and 1 from the tape's stream.</summary>
    public static Tensor Uniform(int rows, int columns) => Random(rows, columns, normal: false);

    /// <summary>The values of one row.</summary>
    public ReadOnlySpan<float> Values(int row = 0) => Slice(row, 1).Value.Row(0);

    /// <summary>The values, row after row.</summary>
    public float[] ToArray()
    {
        float[] values = new float[Rows * Columns];
        Value.Write(values);
        return values;
    }

    /// <summary>The same values as a constant: no gradient passes through.</summary>
    public Tensor Detach() => NeedsGradient ? Tape.Wrap(Value) : this;

    internal static Tensor Blank(int rows, int columns)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(rows);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(columns);
        return Tape.Current.New(rows, columns);
    }

    /// <summary>Notes how this tensor was made, if any input needs a gradient.</summary>
    internal Tensor Record(Action<Tensor> passBack, Tensor first, Tensor? second = null, Tensor? third = null)
    {
        NeedsGradient = first.NeedsGradient || second is { NeedsGradient: true } || third is { NeedsGradient: true };
        if (NeedsGradient)
            (backward, First, Second, Third) = (passBack, first, second!, third);
        return this;
    }

    internal Block GradientToAddTo() => Gradient.Exists ? Gradient : Gradient = Tape.Pool.RentZeroed(Rows, Columns);

    /// <summary>Adds to the gradient, summing over any axis along which this tensor was repeated.</summary>
    internal void AddGradient(Block share)
    {
        if (NeedsGradient)
            Simd.Run(new Accumulate(share, GradientToAddTo()));
    }

    /// <summary>Like <see cref="AddGradient"/>, for a block from the pool: it is kept or returned.</summary>
    internal void TakeGradient(Block rented)
    {
        if (NeedsGradient && !Gradient.Exists && rented.Rows == Rows && rented.Columns == Columns)
        {
            Gradient = rented;
            return;
        }

        AddGradient(rented);
        Tape.Pool.Return(rented);
    }

    /// <summary>Hands this tensor's own gradient on without a copy. It must be the backward pass's last use of it.</summary>
    internal void MoveGradientTo(Tensor input)
    {
        (Block gradient, Gradient) = (Gradient, default);
        input.TakeGradient(gradient);
    }

    internal Block RentLike() => Tape.Pool.Rent(Rows, Columns);

    internal Tensor Reuse(Block value)
    {
        Value = value;
        NeedsGradient = false;
        backward = null;
        return this;
    }

    internal void PassGradientBack()
    {
        if (backward is null || !Gradient.Exists)
            return;
        backward(this);
        ReleaseGradient();
    }

    internal void ReleaseGradient()
    {
        if (Gradient.Exists)
        {
            Tape.Pool.Return(Gradient);
            Gradient = default;
        }
    }

    private static Tensor Random(int rows, int columns, bool normal)
    {
        Tensor result = Blank(rows, columns);
        result.Tape.Random.Fill(result.Value, normal);
        return result;
    }
}
