using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// A matrix of floats in pinned memory. Rows are padded to whole vectors; a single column lies contiguous and is padded
/// at its end. Padding holds any bits at all, so every sum masks it out.
/// </summary>
internal readonly unsafe struct Block(float* data, int rows, int columns, int stride)
{
    /// <summary>The widest vector. Every machine pads to it, so layouts and random streams are the same everywhere.</summary>
    public const int Lanes = 16;

    public readonly float* Data = data;
    public readonly int Rows = rows;
    public readonly int Columns = columns;
    public readonly int Stride = stride;

    public bool Exists => Data != null;

    public bool IsColumn => Columns == 1;

    /// <summary>Everything from the first element to the last row's padding.</summary>
    public Span<float> Storage => new(Data, Rows * Stride);

    /// <summary>A column seen as one row, so that element-wise kernels vectorise along it.</summary>
    public Block Flat
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => IsColumn ? new Block(Data, 1, Rows, Padded(Rows)) : this;
    }

    /// <summary>This block, for a kernel that loops over <paramref name="result"/>.Flat.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Block FlatLike(in Block result) => result.IsColumn ? Flat : this;

    public ref float this[int row, int column] => ref Data[(nint)row * Stride + column];

    public float Checked(int row, int column) => (uint)row < (uint)Rows && (uint)column < (uint)Columns
        ? this[row, column]
        : throw new ArgumentOutOfRangeException(nameof(row), $"There is no entry [{row}, {column}] in {Rows} x {Columns}.");

    public static int Padded(int count) => (count + Lanes - 1) & -Lanes;

    /// <summary>Rows a multiple of 2 KB apart would fight over the same cache sets, so they get one more vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int StrideFor(int columns) =>
        columns == 1 ? 1 : (Padded(columns) & 511) == 0 ? Padded(columns) + Lanes : Padded(columns);

    /// <summary>The floats to reserve. A vector load may start at any element of a column or of a single row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long SizeFor(int rows, int columns) => columns == 1 ? Padded(rows) + Lanes : (long)rows * StrideFor(columns);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float* At(int row) => Data + (nint)row * Stride;

    public Span<float> Row(int row) => new(At(row), Columns);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Block RowRange(int start, int count) => new(At(start), count, Columns, Stride);

    /// <summary>Some of the columns, in place. <paramref name="start"/> must be a multiple of <see cref="Lanes"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Block ColumnRange(int start, int count) => new(Data + start, Rows, count, Stride);

    /// <summary>The start of the same memory, as rows without padding.</summary>
    public Block Packed(int rows, int columns) => new(Data, rows, columns, columns);

    /// <summary>target = this, in the pieces that the next copy will read. Narrower stores would make that copy stall.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AssignTo(ref Block target)
    {
        ref long words = ref Unsafe.As<Block, long>(ref target);
        Vector128.Create((long)Data, (uint)Rows | ((long)Columns << 32)).StoreUnsafe(ref words);
        Unsafe.Add(ref words, 2) = Stride;
    }

    public void Clear() => Storage.Clear();

    /// <summary>Zeroes what follows each row, up to a whole vector.</summary>
    public void ClearPadding()
    {
        for (int row = 0; row < Rows; row++)
            new Span<float>(At(row) + Columns, Padded(Columns) - Columns).Clear();
    }

    /// <summary>Copies to a block of the same shape, or repeats a column across it.</summary>
    public void CopyTo(in Block target)
    {
        if (IsColumn && target.IsColumn)
        {
            for (int row = 0; row < Rows; row++)
                *target.At(row) = *At(row);
        }
        else
        {
            var kernel = new Copy(this, target);
            Simd.Run(kernel);
        }
    }

    /// <summary>Reads unpadded values, row after row.</summary>
    public void Read(ReadOnlySpan<float> packed)
    {
        for (int row = 0; row < Rows; row++)
        {
            packed.Slice(row * Columns, Columns).CopyTo(Row(row));
            if (!IsColumn)
                new Span<float>(At(row), Padded(Columns))[Columns..].Clear();
        }
    }

    /// <summary>Writes unpadded values, row after row.</summary>
    public void Write(Span<float> packed)
    {
        for (int row = 0; row < Rows; row++)
            Row(row).CopyTo(packed[(row * Columns)..]);
    }
}
