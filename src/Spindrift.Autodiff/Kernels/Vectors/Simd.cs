using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace Spindrift.Autodiff.Kernels;

/// <summary>Runs kernels at the widest vector that the machine has.</summary>
internal static class Simd
{
    /// <summary>Kernels skip the unoptimised first tier of the JIT, where a vector loop is slower than a scalar one.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;

    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    public static int Bits => Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;

    /// <remarks>
    /// The busiest callers make their kernel in a variable. One that is made as the argument is copied, and a copy of fields
    /// that were only just stored stalls for as long as a small kernel runs.
    /// </remarks>
    [MethodImpl(Inline)]
    public static void Run<TKernel>(in TKernel kernel) where TKernel : struct, IKernel
    {
        if (Vector512.IsHardwareAccelerated)
            Unsafe.AsRef(in kernel).Run<Lanes512>();
        else if (Vector256.IsHardwareAccelerated)
            Unsafe.AsRef(in kernel).Run<Lanes256>();
        else
            Unsafe.AsRef(in kernel).Run<Lanes128>();
    }

    /// <summary>The first cache line within memory from the stack, which must have a vector's floats to spare.</summary>
    [MethodImpl(Inline)]
    public static unsafe float* Aligned(float* memory) => (float*)(((nint)memory + 63) & -64);

    /// <summary>A mask of the lanes that hold data when <paramref name="remaining"/> elements are left in a row.</summary>
    [MethodImpl(Inline)]
    public static V Live<V>(int remaining) where V : struct, ILanes<V> => V.Less(V.Indices, remaining);

    /// <summary>Zeroes the padding.</summary>
    [MethodImpl(Inline)]
    public static V Trim<V>(V values, int remaining) where V : struct, ILanes<V> =>
        remaining >= V.Count ? values : values & Live<V>(remaining);

    /// <summary>The chain rule. A zero gradient stays zero, so the NaN slope of a branch not taken goes no further.</summary>
    [MethodImpl(Inline)]
    public static V Chain<V>(V gradient, V slope) where V : struct, ILanes<V> =>
        V.IfLess(V.Abs(gradient), float.Epsilon, 0f, gradient * slope);

    [MethodImpl(Inline)]
    public static unsafe void AddTo<V>(float* target, V values) where V : struct, ILanes<V> =>
        V.Store(V.Load(target) + values, target);

    [MethodImpl(Inline)]
    public static float Largest<V>(V values) where V : struct, ILanes<V>
    {
        Vector128<float> best = V.FoldMax(values);
        best = Vector128.MaxNative(best, Vector128.Shuffle(best, Vector128.Create(2, 3, 0, 1)));
        return Vector128.MaxNative(best, Vector128.Shuffle(best, Vector128.Create(1, 0, 3, 2))).ToScalar();
    }

    /// <summary>The sums of four vectors, for much less than four times the price of one.</summary>
    [MethodImpl(Inline)]
    public static Vector128<float> Sums<V>(V a, V b, V c, V d) where V : struct, ILanes<V> =>
        AddPairs(AddPairs(V.FoldSum(a), V.FoldSum(b)), AddPairs(V.FoldSum(c), V.FoldSum(d)));

    /// <summary>Replaces vectors that lie one after the other by their sums. It may read three vectors past them.</summary>
    [MethodImpl(Hot)]
    public static unsafe void SumEach<V>(float* vectors, nint count) where V : struct, ILanes<V>
    {
        for (int width = V.Count; width > 1; width /= 4)
        {
            for (float* from = vectors, to = vectors, end = vectors + count * width; from < end; to += V.Count)
            {
                V sums = V.AddNeighbours(V.Load(from), V.Load(from + V.Count));
                if (width > 2)
                    sums = V.AddNeighbours(sums, V.AddNeighbours(V.Load(from + 2 * V.Count), V.Load(from + 3 * V.Count)));
                V.Store(sums, to);
                from += (width > 2 ? 4 : 2) * V.Count;
            }
        }
    }

    [MethodImpl(Inline)]
    public static unsafe void AddDown(float* target, nint stride, Vector128<float> sums)
    {
        if (stride == 1)
        {
            (Vector128.Load(target) + sums).Store(target);
            return;
        }

        target[0] += sums[0];
        target[stride] += sums[1];
        target[2 * stride] += sums[2];
        target[3 * stride] += sums[3];
    }

    [MethodImpl(Inline)]
    public static Vector128<float> AddPairs(Vector128<float> a, Vector128<float> b) =>
        Sse.IsSupported ? Sse.Shuffle(a, b, 0b10_00_10_00) + Sse.Shuffle(a, b, 0b11_01_11_01)
        : AdvSimd.Arm64.IsSupported ? AdvSimd.Arm64.AddPairwise(a, b)
        : Vector128.Create(a[0] + a[1], a[2] + a[3], b[0] + b[1], b[2] + b[3]);
}
