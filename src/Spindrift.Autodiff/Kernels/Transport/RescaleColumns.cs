using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// Measures how far the column sums (scalings times received) are from what is wanted, and writes the next scalings over the
/// former ones. The report gets that mean error, then the largest new scaling or reciprocal of one.
/// </summary>
/// <remarks>
/// Sinkhorn's own step closes each column's gap. While the error is the best yet, the step in logarithms is twice that plus a
/// quarter of the last one: Polyak's heavy ball, which needs about a third fewer iterations. Plain steps never raise the error.
/// </remarks>
internal readonly unsafe struct RescaleColumns(
    Block wanted, Block received, Block scalings, Block former, float bestError, Block report) : IKernel
{
    public const float Limit = 1e9f;

    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        int count = wanted.Columns;
        float* targets = wanted.Data, got = received.Data, present = scalings.Data, other = former.Data;
        V errors = 0f, extremes = 1f;
        for (int i = 0; i < count; i += V.Count)
            errors += Simd.Trim(V.Abs(V.Fma(V.Load(present + i), V.Load(got + i), -V.Load(targets + i))), count - i);
        float error = V.Sum(errors) / count;

        for (int i = 0; i < count; i += V.Count)
        {
            V old = V.Load(present + i), scaling = V.Load(targets + i) / V.Load(got + i);
            if (error < bestError)
                scaling *= Moderate(scaling / old) * V.Sqrt(V.Sqrt(Moderate(old / V.Load(other + i))));
            scaling = V.Select(Simd.Live<V>(count - i), V.Min(Limit, V.Max(1 / Limit, scaling)), 1f);
            extremes = V.Max(extremes, V.Max(scaling, 1f / scaling));
            V.Store(scaling, other + i);
        }

        report[0, 0] = error;
        report[1, 0] = Simd.Largest(extremes);
    }

    [MethodImpl(Simd.Inline)]
    private static V Moderate<V>(V ratio) where V : struct, ILanes<V> => V.Min(MathF.E, V.Max(1 / MathF.E, ratio));
}
