using System.Numerics;
using System.Runtime.InteropServices;

namespace Spindrift.Equations;

/// <summary>
/// Values in double, a row for each variable and a lane for each particle. A row that all lanes share is held, and computed
/// with, only once. The memory is kept from use to use.
/// </summary>
internal sealed class Lanes
{
    private Vector<double>[] values = [];
    private bool[] isShared = [];

    public int Rows { get; private set; }

    public int Count { get; private set; }

    /// <summary>The vectors that hold one row.</summary>
    public int Width { get; private set; }

    public double this[int row, int lane] => At(row, lane / Vector<double>.Count)[lane % Vector<double>.Count];

    public Vector<double> At(int row, int place) => values[row * Width + (isShared[row] ? 0 : place)];

    /// <summary>Leaves the values undefined.</summary>
    public Lanes Resize(int rows, int count)
    {
        (Rows, Count, Width) = (rows, count, (count + Vector<double>.Count - 1) / Vector<double>.Count);
        if (values.Length < rows * Width)
            values = new Vector<double>[rows * Width];
        if (isShared.Length < rows)
            isShared = new bool[rows];
        return this;
    }

    public bool IsShared(int row) => isShared[row];

    public void Share(int row, double value) => (values[row * Width], isShared[row]) = (new(value), true);

    /// <summary>One vector if the row is shared, and otherwise all of them.</summary>
    public Span<Vector<double>> Vectors(int row) => values.AsSpan(row * Width, isShared[row] ? 1 : Width);

    /// <summary>A row with a value of its own in each lane, to read or to change.</summary>
    public Span<double> Row(int row)
    {
        if (isShared[row])
            values.AsSpan(row * Width, Width).Fill(values[row * Width]);
        isShared[row] = false;
        return MemoryMarshal.Cast<Vector<double>, double>(Vectors(row))[..Count];
    }

    /// <summary>The same, for values that are all about to be written.</summary>
    public Span<Vector<double>> Overwrite(int row)
    {
        isShared[row] = false;
        return Vectors(row);
    }

    public Lanes CopyFrom(Lanes other)
    {
        Resize(other.Rows, other.Count);
        other.values.AsSpan(0, Rows * Width).CopyTo(values);
        other.isShared.AsSpan(0, Rows).CopyTo(isShared);
        return this;
    }
}
