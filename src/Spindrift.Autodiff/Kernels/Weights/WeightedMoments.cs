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
        float* weight = weights.Data;
        nint last = (x.Columns - 1) & -V.Count;
        V middle = centre, sums = 0f, squares = 0f;
        Add(V.Load(values + last) - middle, Simd.Trim(V.Load(weight + last), x.Columns - (int)last), ref sums, ref squares);
        for (nint i = 0; i < last; i += V.Count)
            Add(V.Load(values + i) - middle, V.Load(weight + i), ref sums, ref squares);
        return (V.Sum(sums), V.Sum(squares));
    }

    [MethodImpl(Simd.Inline)]
    private static void Add<V>(V offset, V weight, ref V sums, ref V squares) where V : struct, ILanes<V>
    {
        offset = V.IfLess(0f, weight, offset, 0f);
        V share = weight * offset;
        sums += share;
        squares += share * offset;
    }
}
