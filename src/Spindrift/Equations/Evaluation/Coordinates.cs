using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Spindrift.Autodiff.Kernels;

namespace Spindrift.Equations;

/// <summary>How a tensor's rows stand for values in the user's units: scaled, and measured from an origin.</summary>
internal readonly record struct Coordinates(Scaling? Scaling, double[]? Origin = null)
{
    public static Coordinates Plain => default;

    public double ScaleOf(int row) => Scaling?.Scales[row] ?? 1;

    /// <summary>Writes the tensor's values into consecutive rows of the lanes.</summary>
    public void Read(Tensor tensor, Lanes lanes, int first)
    {
        for (int row = 0; row < tensor.Rows; row++)
        {
            if (tensor.Columns == 1)
            {
                lanes.Share(first + row, tensor.Value[row, 0] * ScaleOf(row) + ZeroOf(row));
                continue;
            }

            lanes.Overwrite(first + row)[^1] = default;
            Span<double> values = lanes.Row(first + row);
            Widen(tensor.Value.Row(row), ScaleOf(row), ZeroOf(row), values);
        }
    }

    /// <summary>The other way round.</summary>
    public Tensor Write(Lanes lanes)
    {
        Tensor tensor = Tensor.Blank(lanes.Rows, lanes.Count);
        Block block = tensor.Value;
        for (int row = 0; row < lanes.Rows; row++)
            Narrow(lanes.Row(row), ZeroOf(row), 1 / ScaleOf(row), block.Row(row));

        return tensor;
    }

    [MethodImpl(Simd.Hot)]
    private static void Widen(ReadOnlySpan<float> from, double scale, double zero, Span<double> to)
    {
        ReadOnlySpan<Vector<float>> narrow = MemoryMarshal.Cast<float, Vector<float>>(from);
        Span<Vector<double>> wide = MemoryMarshal.Cast<double, Vector<double>>(to);
        (Vector<double> scales, Vector<double> zeros) = (new(scale), new(zero));
        for (int i = 0; i < narrow.Length; i++)
        {
            wide[2 * i] = Vector.WidenLower(narrow[i]) * scales + zeros;
            wide[2 * i + 1] = Vector.WidenUpper(narrow[i]) * scales + zeros;
        }

        for (int i = narrow.Length * Vector<float>.Count; i < from.Length; i++)
            to[i] = from[i] * scale + zero;
    }

    [MethodImpl(Simd.Hot)]
    private static void Narrow(ReadOnlySpan<double> from, double zero, double scale, Span<float> to)
    {
        ReadOnlySpan<Vector<double>> wide = MemoryMarshal.Cast<double, Vector<double>>(from);
        Span<Vector<float>> narrow = MemoryMarshal.Cast<float, Vector<float>>(to);
        (Vector<double> scales, Vector<double> zeros) = (new(scale), new(zero));
        for (int i = 0; i < narrow.Length; i++)
            narrow[i] = Vector.Narrow((wide[2 * i] - zeros) * scales, (wide[2 * i + 1] - zeros) * scales);
        for (int i = narrow.Length * Vector<float>.Count; i < to.Length; i++)
            to[i] = (float)((from[i] - zero) * scale);
    }

    private double ZeroOf(int row) => Scaling?.ToUser(row, Origin?[row] ?? 0) ?? 0;
}
