using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>Up to three vectors that live in registers: one row of a matrix product's tile.</summary>
internal unsafe struct Strip<V, TWide> where V : struct, ILanes<V> where TWide : ICount
{
    private V first, second, third;

    [MethodImpl(Simd.Inline)]
    public Strip(V value) => first = second = third = value;

    [MethodImpl(Simd.Inline)]
    public static Strip<V, TWide> Load(float* source) => Load(source, V.Count);

    /// <summary>Vectors that lie <paramref name="step"/> floats apart.</summary>
    [MethodImpl(Simd.Inline)]
    public static Strip<V, TWide> Load(float* source, nint step)
    {
        Strip<V, TWide> strip = default;
        strip.first = V.Load(source);
        if (TWide.Value > 1)
            strip.second = V.Load(source + step);
        if (TWide.Value > 2)
            strip.third = V.Load(source + 2 * step);
        return strip;
    }

    [MethodImpl(Simd.Inline)]
    public void AddProduct(Strip<V, TWide> strip, V factor)
    {
        first = V.Fma(strip.first, factor, first);
        if (TWide.Value > 1)
            second = V.Fma(strip.second, factor, second);
        if (TWide.Value > 2)
            third = V.Fma(strip.third, factor, third);
    }

    [MethodImpl(Simd.Inline)]
    public void Mask(V mask)
    {
        first &= mask;
        second &= mask;
        third &= mask;
    }

    [MethodImpl(Simd.Inline)]
    public readonly void Store(float* target)
    {
        V.Store(first, target);
        if (TWide.Value > 1)
            V.Store(second, target + V.Count);
        if (TWide.Value > 2)
            V.Store(third, target + 2 * V.Count);
    }

    /// <summary>Adds each vector's total to one of floats that lie <paramref name="step"/> apart.</summary>
    [MethodImpl(Simd.Inline)]
    public readonly void AddSumsTo(float* target, nint step)
    {
        target[0] += V.Sum(first);
        if (TWide.Value > 1)
            target[step] += V.Sum(second);
        if (TWide.Value > 2)
            target[2 * step] += V.Sum(third);
    }

    /// <summary>The same for four strips at once, whose targets lie <paramref name="stride"/> floats apart.</summary>
    [MethodImpl(Simd.Inline)]
    public static void AddSumsTo(
        float* target, nint step, nint stride, Strip<V, TWide> a, Strip<V, TWide> b, Strip<V, TWide> c, Strip<V, TWide> d)
    {
        Simd.AddDown(target, stride, Simd.Sums(a.first, b.first, c.first, d.first));
        if (TWide.Value > 1)
            Simd.AddDown(target + step, stride, Simd.Sums(a.second, b.second, c.second, d.second));
        if (TWide.Value > 2)
            Simd.AddDown(target + 2 * step, stride, Simd.Sums(a.third, b.third, c.third, d.third));
    }
}
