using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>Each row's weighted mean and variance. Entries of weight zero are ignored, even NaN.</summary>
internal readonly unsafe struct WeightedMoments(Block x, Block weights, Block means, Block variances) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        for (int row = 0; row < x.Rows; row++)
        {
            // The second pass is about the first one's mean, so a tight cloud far from zero keeps its digits.
            float rough = About<V>(x.At(row), 0).Offset;
            (float offset, float square) = About<V>(x.At(row), rough);
            means[row, 0] = rough + offset;
            variances[row, 0] = Math.Max(0, square - offset * offset);
        }
    }

    [MethodImpl(Simd.Inline)]
    private (float Offset, float Square) About<V>(float* values, float centre) where V : struct, ILanes<V>
    {
        V sums = 0f, squares = 0f;
        float* weight = weights.Data;
        for (int i = 0, count = x.Columns; i < count; i += V.Count)
        {
            V w = Simd.Trim(V.Load(weight + i), count - i);
            V offset = (V.Load(values + i) - centre) & V.Less(0f, w), share = w * offset;
            sums += share;
            squares = V.Fma(share, offset, squares);
        }

        return (V.Sum(sums), V.Sum(squares));
    }
}
