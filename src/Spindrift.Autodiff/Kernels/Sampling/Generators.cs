using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>A vector of independent xoshiro128+ generators (Blackman and Vigna, 2018).</summary>
internal unsafe struct Generators<V> where V : struct, ILanes<V>
{
    private V s0, s1, s2, s3;

    [MethodImpl(Simd.Inline)]
    public Generators(Block state, int lane)
    {
        (s0, s1) = (V.Load(state.At(0) + lane), V.Load(state.At(1) + lane));
        (s2, s3) = (V.Load(state.At(2) + lane), V.Load(state.At(3) + lane));
    }

    /// <summary>Uniform strictly between 0 and 1, from the generator's best 23 bits.</summary>
    [MethodImpl(Simd.Inline)]
    public V NextUniform()
    {
        V bits = V.ShiftRight(V.AddBits(s0, s3), 9), carried = V.ShiftLeft(s1, 9);
        s2 ^= s0;
        s3 ^= s1;
        s1 ^= s2;
        s0 ^= s3;
        s2 ^= carried;
        s3 = V.ShiftLeft(s3, 11) ^ V.ShiftRight(s3, 21);
        return V.Fma(V.IntegerToFloat(bits), 1f / (1 << 23), 1f / (1 << 24));
    }

    /// <summary>Standard normal, by Box and Muller's method.</summary>
    [MethodImpl(Simd.Inline)]
    public V NextNormal() =>
        V.Sqrt(VectorMath.LogOfPositive(NextUniform()) * -2f) * VectorMath.SinOfAcute((NextUniform() - 0.5f) * MathF.PI);

    [MethodImpl(Simd.Inline)]
    public readonly void Save(Block state, int lane)
    {
        V.Store(s0, state.At(0) + lane);
        V.Store(s1, state.At(1) + lane);
        V.Store(s2, state.At(2) + lane);
        V.Store(s3, state.At(3) + lane);
    }
}
