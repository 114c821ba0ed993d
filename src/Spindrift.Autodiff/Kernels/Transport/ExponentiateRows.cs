using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>Replaces each row by exp(row + potentials - peak), its own peak, and zeroes its padding.</summary>
internal readonly unsafe struct ExponentiateRows(Block matrix, Block potentials, bool normalise) : IKernel
{
    // Smaller entries are cut to zero, so that no product with a scaling is denormal.
    private const float Cutoff = -55;

    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        int count = matrix.Columns, last = (count - 1) & -V.Count;
        float* offsets = potentials.Data;
        V live = Simd.Live<V>(count - last);
        // Each stage goes over all the rows before the next begins, so that one row's sum never stalls its own next stage.
        float* perRow = stackalloc float[matrix.Rows];
        for (int row = 0; row < matrix.Rows; row++)
        {
            float* values = matrix.At(row);
            V peaks = V.Select(live, V.Load(values + last) + V.Load(offsets + last), float.MinValue);
            V.Store(peaks, values + last);
            for (nint i = 0; i < last; i += V.Count)
            {
                V value = V.Load(values + i) + V.Load(offsets + i);
                V.Store(value, values + i);
                peaks = V.Max(peaks, value);
            }

            perRow[row] = Simd.Largest(peaks);
        }

        for (int row = 0; row < matrix.Rows; row++)
        {
            float* values = matrix.At(row);
            V peak = perRow[row], sums = 0f;
            for (nint i = 0; i <= last; i += V.Count)
            {
                V below = V.Load(values + i) - peak, term = V.IfLess(Cutoff, below, VectorMath.ExpOfModerate(below), 0f);
                V.Store(term, values + i);
                sums += term;
            }

            perRow[row] = normalise ? 1 / V.Sum(sums) : 1;
        }

        for (int row = 0; normalise && row < matrix.Rows; row++)
        {
            float* values = matrix.At(row);
            for (nint i = 0; i <= last; i += V.Count)
                V.Store(V.Load(values + i) * perRow[row], values + i);
        }
    }
}
