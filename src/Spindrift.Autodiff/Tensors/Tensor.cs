using System.Runtime.CompilerServices;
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
    private bool isRecorded;
    private Block value, gradient;

    internal Tensor(Tape tape) => Tape = tape;

    /// <summary>The number of rows (features).</summary>
    public int Rows => value.Rows;

    /// <summary>The number of columns (particles).</summary>
    public int Columns => value.Columns;

    internal Tape Tape { get; }

    internal ref readonly Block Value => ref value;

    /// <summary>Absent until something adds to it. A backward pass may overwrite its own tensor's gradient.</summary>
    internal ref readonly Block Gradient => ref gradient;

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
    [MethodImpl(Simd.Inline)]
    internal Tensor Record(Action<Tensor> passBack, Tensor first, Tensor? second = null, Tensor? third = null)
    {
        NeedsGradient = first.NeedsGradient || second is { NeedsGradient: true } || third is { NeedsGradient: true };
        isRecorded = NeedsGradient;
        // A reused tensor mostly plays the part it had before, and comparing references costs less than storing them.
        if (isRecorded && !(ReferenceEquals(backward, passBack) && First == first && Second == second && Third == third))
            (backward, First, Second, Third) = (passBack, first, second!, third);
        return this;
    }

    internal ref readonly Block GradientToAddTo()
    {
        if (!gradient.Exists)
            Tape.Pool.RentZeroed(Rows, Columns).AssignTo(ref gradient);
        return ref gradient;
    }

    /// <summary>Adds to the gradient, summing over any axis along which this tensor was repeated.</summary>
    internal void AddGradient(in Block share)
    {
        if (!NeedsGradient)
            return;
        if (gradient.Exists || !HasShapeOf(share))
        {
            var kernel = new Accumulate(share, GradientToAddTo());
            Simd.Run(kernel);
            return;
        }

        RentLike().AssignTo(ref gradient);
        share.CopyTo(gradient);
    }

    /// <summary>Like <see cref="AddGradient"/>, for a block from the pool: it is kept or returned.</summary>
    internal void TakeGradient(in Block rented)
    {
        if (NeedsGradient && !gradient.Exists && HasShapeOf(rented))
        {
            rented.AssignTo(ref gradient);
            return;
        }

        AddGradient(rented);
        Tape.Pool.Return(rented);
    }

    /// <summary>Hands this tensor's own gradient on without a copy. It must be the backward pass's last use of it.</summary>
    internal void MoveGradientTo(Tensor input)
    {
        input.TakeGradient(gradient);
        gradient = default;
    }

    internal Block SwapGradient(Block other)
    {
        (other, gradient) = (gradient, other);
        return other;
    }

    [MethodImpl(Simd.Inline)]
    internal Block RentLike() => Tape.Pool.Rent(Rows, Columns);

    [MethodImpl(Simd.Inline)]
    internal Tensor Reuse(Block block)
    {
        block.AssignTo(ref value);
        NeedsGradient = isRecorded = false;
        return this;
    }

    [MethodImpl(Simd.Inline)]
    internal void PassGradientBack()
    {
        if (!isRecorded || !gradient.Exists)
            return;
        backward!(this);
        ReleaseGradient();
    }

    [MethodImpl(Simd.Inline)]
    internal void ReleaseGradient()
    {
        if (gradient.Exists)
        {
            Tape.Pool.Return(gradient);
            gradient = default;
        }
    }

    [MethodImpl(Simd.Inline)]
    private bool HasShapeOf(in Block block) => block.Rows == Rows && block.Columns == Columns;

    private static Tensor Random(int rows, int columns, bool normal)
    {
        Tensor result = Blank(rows, columns);
        result.Tape.Random.Fill(result.Value, normal);
        return result;
    }
}
