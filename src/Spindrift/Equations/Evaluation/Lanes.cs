using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using V = System.Runtime.Intrinsics.Vector512<double>;

namespace Spindrift.Equations;

/// <summary>
/// Values in double, a row for each variable and a lane for each particle. A row that all lanes share is held, and computed
/// with, only once. The memory is kept from use to use.
/// </summary>
internal sealed class Lanes : IOutputs
{
    private V[] values = [];
    private bool[] isShared = [];
    private ScaledRow[] borrowed = [];
    private bool hasBorrowed;

    public int Rows { get; private set; }

    public int Count { get; private set; }

    /// <summary>The vectors that hold one row.</summary>
    public int Width { get; private set; }

    public double this[int row, int lane] => At(row, lane / V.Count)[lane % V.Count];

    public V At(int row, int place) => values[row * Width + (isShared[row] ? 0 : place)];

    /// <summary>Leaves the values undefined.</summary>
    public Lanes Resize(int rows, int count)
    {
        (Rows, Count, Width) = (rows, count, (count + V.Count - 1) / V.Count);
        if (values.Length < rows * Width)
            values = new V[rows * Width];
        if (isShared.Length < rows)
            (isShared, borrowed) = (new bool[rows], new ScaledRow[rows]);
        if (hasBorrowed)
            Array.Clear(borrowed);
        hasBorrowed = false;
        return this;
    }

    void IOutputs.Begin(int rows, int count) => Resize(rows, count);

    public bool IsShared(int row) => isShared[row];

    public void Share(int row, double value) => (values[row * Width], isShared[row]) = (Vector512.Create(value), true);

    /// <summary>
    /// Leaves a row in its tensor, so that a formula converts only what it reads, and while that is in the cache. Until
    /// the next <see cref="Resize"/>, only <see cref="Take"/> and <see cref="CopyFrom"/> can read the row.
    /// </summary>
    public void Borrow(int row, ScaledRow source) => (borrowed[row], isShared[row], hasBorrowed) = (source, false, true);

    /// <summary>Copies out some of a row's <see cref="Vectors"/>.</summary>
    public void Take(int row, int start, Span<V> stretch)
    {
        if (borrowed[row].Exists)
            borrowed[row].Widen(start, stretch);
        else
            Vectors(row).Slice(start, stretch.Length).CopyTo(stretch);
    }

    public void Put(int row, int start, ReadOnlySpan<V> stretch) => stretch.CopyTo(Overwrite(row)[start..]);

    /// <summary>One vector if the row is shared, and otherwise all of them.</summary>
    public Span<V> Vectors(int row) => values.AsSpan(row * Width, isShared[row] ? 1 : Width);

    /// <summary>A row with a value of its own in each lane, to read or to change.</summary>
    public Span<double> Row(int row)
    {
        if (isShared[row])
            values.AsSpan(row * Width, Width).Fill(values[row * Width]);
        isShared[row] = false;
        return MemoryMarshal.Cast<V, double>(Vectors(row))[..Count];
    }

    /// <summary>The same, for values that are all about to be written.</summary>
    public Span<V> Overwrite(int row)
    {
        isShared[row] = false;
        return Vectors(row);
    }

    public Lanes CopyFrom(Lanes other)
    {
        Resize(other.Rows, other.Count);
        other.isShared.AsSpan(0, Rows).CopyTo(isShared);
        for (int row = 0; row < Rows; row++)
            other.Take(row, 0, Vectors(row));
        return this;
    }
}
