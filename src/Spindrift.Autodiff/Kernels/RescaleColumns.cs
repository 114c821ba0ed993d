using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// Measures how far the column sums (scalings times received) are from what is wanted, and proposes the scalings that
/// close the gap, or with overshoot go four times as far. The report holds that L1 error, then the largest scaling or
/// reciprocal of one.
/// </summary>
internal readonly unsafe struct RescaleColumns(
    Block wanted, Block received, Block scalings, Block next, Block report, bool overshoot) : IKernel
{
    public const float Limit = 1e9f;

    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        V errors = 0f, extremes = 1f;
        for (int i = 0, count = wanted.Columns; i < count; i += V.Count)
        {
            V live = Simd.Live<V>(count - i), target = V.Load(wanted.Data + i), got = V.Load(received.Data + i);
            V old = V.Load(scalings.Data + i), scaling = target / got;
            errors += V.Abs(V.Fma(old, got, -target)) & live;
            if (overshoot)
            {
                V change = V.Min(1.4f, V.Max(1 / 1.4f, scaling / old));
                scaling *= change * change * change;
            }

            scaling = V.Select(live, V.Min(Limit, V.Max(1 / Limit, scaling)), 1f);
            extremes = V.Max(extremes, V.Max(scaling, 1f / scaling));
            V.Store(scaling, next.Data + i);
        }

        report[0, 0] = V.Sum(errors);
        report[1, 0] = Simd.Largest(extremes);
    }
}
