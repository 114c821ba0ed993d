using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Spindrift.Autodiff.Kernels;
using V = System.Runtime.Intrinsics.Vector512<double>;

namespace Spindrift.Equations;

/// <summary>One row of floats, each of which stands for entry * scale + zero in double.</summary>
internal readonly struct ScaledRow(Block row, double scale, double zero)
{
    public bool Exists => row.Exists;

    public void Fill(double value) => row.Row(0).Fill((float)((value - zero) * (1 / scale)));

    /// <summary>Reads vectors from the one at <paramref name="start"/>. The row must have several columns.</summary>
    [MethodImpl(Simd.Hot)]
    public void Widen(int start, Span<V> stretch)
    {
        ReadOnlySpan<Vector256<float>> entries = Vectors().Slice(start, stretch.Length);
        (V scales, V zeros) = (Vector512.Create(scale), Vector512.Create(zero));
        for (int i = 0; i < stretch.Length; i++)
            stretch[i] = Vector512.WidenLower(entries[i].ToVector512Unsafe()) * scales + zeros;

        // A lane's last bit can depend on its neighbours, so the padding's stale bits must not be among them.
        int live = row.Columns - (start + stretch.Length - 1) * V.Count;
        if (live < V.Count)
            stretch[^1] &= Vector512.LessThan(V.Indices, Vector512.Create<double>(live));
    }

    [MethodImpl(Simd.Hot)]
    public void Narrow(int start, ReadOnlySpan<V> stretch)
    {
        if (row.IsColumn)
        {
            Fill(stretch[0][0]);
            return;
        }

        Span<Vector256<float>> entries = Vectors().Slice(start, stretch.Length);
        (V factors, V zeros) = (Vector512.Create(1 / scale), Vector512.Create(zero));
        for (int i = 0; i < stretch.Length; i++)
        {
            V scaled = (stretch[i] - zeros) * factors;
            entries[i] = Avx512F.IsSupported
                ? Avx512F.ConvertToVector256Single(scaled)
                : Vector256.Narrow(scaled.GetLower(), scaled.GetUpper());
        }
    }

    private Span<Vector256<float>> Vectors() =>
        MemoryMarshal.Cast<float, Vector256<float>>(row.ColumnRange(0, Block.Padded(row.Columns)).Row(0));
}
