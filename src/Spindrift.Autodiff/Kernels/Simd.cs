using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Spindrift.Autodiff.Kernels;

/// <summary>A loop over blocks, with its arguments as fields.</summary>
internal interface IKernel
{
    void Run<V>() where V : struct, ILanes<V>;
}

/// <summary>Runs kernels at the widest vector that the machine has.</summary>
internal static class Simd
{
    /// <summary>Kernels skip the unoptimised first tier of the JIT, where a vector loop is slower than a scalar one.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;

    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    public static int Bits => Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;

    [MethodImpl(Inline)]
    public static void Run<TKernel>(TKernel kernel) where TKernel : struct, IKernel
    {
        if (Vector512.IsHardwareAccelerated)
            kernel.Run<Lanes512>();
        else if (Vector256.IsHardwareAccelerated)
            kernel.Run<Lanes256>();
        else
            kernel.Run<Lanes128>();
    }

    /// <summary>A mask of the lanes that hold data when <paramref name="remaining"/> elements are left in a row.</summary>
    [MethodImpl(Inline)]
    public static V Live<V>(int remaining) where V : struct, ILanes<V> => V.Less(V.Indices, remaining);

    /// <summary>Zeroes the padding.</summary>
    [MethodImpl(Inline)]
    public static V Trim<V>(V values, int remaining) where V : struct, ILanes<V> =>
        remaining >= V.Count ? values : values & Live<V>(remaining);

    [MethodImpl(Inline)]
    public static unsafe void AddTo<V>(float* target, V values) where V : struct, ILanes<V> =>
        V.Store(V.Load(target) + values, target);

    [MethodImpl(Inline)]
    public static unsafe float Largest<V>(V values) where V : struct, ILanes<V>
    {
        var lanes = (Vector128<float>*)Unsafe.AsPointer(ref values);
        Vector128<float> best = lanes[0];
        for (int i = 1; i < V.Count / 4; i++)
            best = Vector128.MaxNative(best, lanes[i]);
        best = Vector128.MaxNative(best, Vector128.Shuffle(best, Vector128.Create(2, 3, 0, 1)));
        return Vector128.MaxNative(best, Vector128.Shuffle(best, Vector128.Create(1, 0, 3, 2))).ToScalar();
    }
}
