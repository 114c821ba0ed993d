using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// result = K' f(K v), where f is the reciprocal (a Sinkhorn iteration) or the identity. Both products use each group of
/// rows while it is in the cache, so K is read from memory once. K's padding must be zero and v's finite.
/// </summary>
internal readonly unsafe struct ThereAndBack(Block kernel, Block v, Block result, bool reciprocal) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        result.Clear();
        nint count = kernel.Columns, down = kernel.Stride;
        float* input = v.Data, output = result.Data;
        int row = 0;
        // One loop takes a group's dot products and hands back the group before, so neither waits for its own sums.
        V u0 = 0f, u1 = 0f, u2 = 0f, u3 = 0f;
        for (int fours = kernel.Rows & ~3; row <= fours && fours > 0; row += 4)
        {
            float* ahead = kernel.At(Math.Min(row, fours - 4)), behind = kernel.At(Math.Max(row - 4, 0));
            V s0 = 0f, s1 = 0f, s2 = 0f, s3 = 0f;
            for (nint i = 0; i < count; i += V.Count, ahead += V.Count, behind += V.Count)
            {
                V value = V.Load(input + i);
                (s0, s1) = (V.Fma(V.Load(ahead), value, s0), V.Fma(V.Load(ahead + down), value, s1));
                (s2, s3) = (V.Fma(V.Load(ahead + 2 * down), value, s2), V.Fma(V.Load(ahead + 3 * down), value, s3));
                V sum = V.Fma(V.Load(behind + down), u1, V.Fma(V.Load(behind), u0, V.Load(output + i)));
                V.Store(V.Fma(V.Load(behind + 3 * down), u3, V.Fma(V.Load(behind + 2 * down), u2, sum)), output + i);
            }

            Vector128<float> halfway = Between(Simd.Sums(s0, s1, s2, s3));
            (u0, u1, u2, u3) = (halfway[0], halfway[1], halfway[2], halfway[3]);
        }

        row = kernel.Rows & ~3;
        for (; row < kernel.Rows; row++)
        {
            float* k = kernel.At(row);
            V sum = 0f;
            for (nint i = 0; i < count; i += V.Count)
                sum = V.Fma(V.Load(k + i), V.Load(input + i), sum);
            sum = Between(Vector128.Create(V.Sum(sum)))[0];
            for (nint i = 0; i < count; i += V.Count)
                V.Store(V.Fma(V.Load(k + i), sum, V.Load(output + i)), output + i);
        }
    }

    [MethodImpl(Simd.Inline)]
    private Vector128<float> Between(Vector128<float> sums) => reciprocal ? Vector128<float>.One / sums : sums;
}
