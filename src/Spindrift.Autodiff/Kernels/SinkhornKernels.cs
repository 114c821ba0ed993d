using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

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
                V below = V.Load(values + i) - peak, term = VectorMath.ExpOfModerate(below) & V.Less(Cutoff, below);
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

/// <summary>plan[i, j] *= pull[i, j] - multipliers[j] - its mean under row i of the plan: a softmax's backward pass.</summary>
internal readonly unsafe struct SoftmaxRowsBackward(Block plan, Block pull, Block multipliers) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        int count = plan.Columns;
        for (int row = 0; row < plan.Rows; row++)
        {
            float* shares = plan.At(row), pulls = pull.At(row);
            V sums = 0f;
            for (int i = 0; i < count; i += V.Count)
            {
                V net = Simd.Trim(V.Load(pulls + i) - V.Load(multipliers.Data + i), count - i);
                V.Store(net, pulls + i);
                sums = V.Fma(V.Load(shares + i), net, sums);
            }

            V mean = V.Sum(sums);
            for (int i = 0; i < count; i += V.Count)
                V.Store(V.Load(shares + i) * (V.Load(pulls + i) - mean), shares + i);
        }
    }
}
