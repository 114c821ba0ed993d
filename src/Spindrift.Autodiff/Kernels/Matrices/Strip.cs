using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>Up to four vectors that live in registers, such as one row of a matrix product's tile.</summary>
internal unsafe struct Strip<V, TWide> where V : struct, ILanes<V> where TWide : ICount
{
    private V first, second, third, fourth;

    [MethodImpl(Simd.Inline)]
    public Strip(V value) => first = second = third = fourth = value;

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
        if (TWide.Value > 3)
            strip.fourth = V.Load(source + 3 * step);
        return strip;
    }

    /// <summary>Single floats that lie <paramref name="step"/> apart, each repeated through a vector.</summary>
    [MethodImpl(Simd.Inline)]
    public static Strip<V, TWide> Repeat(float* source, nint step)
    {
        Strip<V, TWide> strip = default;
        strip.first = *source;
        if (TWide.Value > 1)
            strip.second = source[step];
        if (TWide.Value > 2)
            strip.third = source[2 * step];
        if (TWide.Value > 3)
            strip.fourth = source[3 * step];
        return strip;
    }

    /// <summary>The sum of the products of the two strips' vectors, lane by lane.</summary>
    [MethodImpl(Simd.Inline)]
    public readonly V Dot(Strip<V, TWide> other) => AddLaterProducts(other, first * other.first);

    [MethodImpl(Simd.Inline)]
    public readonly V Dot(Strip<V, TWide> other, V start) => AddLaterProducts(other, V.Fma(first, other.first, start));

    [MethodImpl(Simd.Inline)]
    public void AddProduct(Strip<V, TWide> strip, V factor)
    {
        first = V.Fma(strip.first, factor, first);
        if (TWide.Value > 1)
            second = V.Fma(strip.second, factor, second);
        if (TWide.Value > 2)
            third = V.Fma(strip.third, factor, third);
        if (TWide.Value > 3)
            fourth = V.Fma(strip.fourth, factor, fourth);
    }

    [MethodImpl(Simd.Inline)]
    public void Mask(V mask)
    {
        first &= mask;
        second &= mask;
        third &= mask;
        fourth &= mask;
    }

    [MethodImpl(Simd.Inline)]
    public readonly void Store(float* target) => Store(target, V.Count);

    [MethodImpl(Simd.Inline)]
    public readonly void Store(float* target, nint step)
    {
        V.Store(first, target);
        if (TWide.Value > 1)
            V.Store(second, target + step);
        if (TWide.Value > 2)
            V.Store(third, target + 2 * step);
        if (TWide.Value > 3)
            V.Store(fourth, target + 3 * step);
    }

    /// <summary>Adds the total of each of up to three vectors to one of floats that lie <paramref name="step"/> apart.</summary>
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

    [MethodImpl(Simd.Inline)]
    private readonly V AddLaterProducts(Strip<V, TWide> other, V sum)
    {
        if (TWide.Value > 1)
            sum = V.Fma(second, other.second, sum);
        if (TWide.Value > 2)
            sum = V.Fma(third, other.third, sum);
        return TWide.Value > 3 ? V.Fma(fourth, other.fourth, sum) : sum;
    }
}
