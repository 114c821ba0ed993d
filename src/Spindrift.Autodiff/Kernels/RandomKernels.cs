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

    [MethodImpl(Simd.Inline)]
    public readonly void Save(Block state, int lane)
    {
        V.Store(s0, state.At(0) + lane);
        V.Store(s1, state.At(1) + lane);
        V.Store(s2, state.At(2) + lane);
        V.Store(s3, state.At(3) + lane);
    }
}

/// <summary>
/// Fills a block, padding too, with uniform or standard normal draws. There are always sixteen generators, so narrower
/// machines draw the same stream.
/// </summary>
internal readonly unsafe struct FillRandom(Block state, Block target, bool normal) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        float* end = target.Data + Block.Padded(target.Rows * target.Stride);
        for (int lane = 0; lane < Block.Lanes; lane += V.Count)
        {
            var generators = new Generators<V>(state, lane);
            for (float* at = target.Data + lane; at < end; at += 2 * Block.Lanes)
            {
                V first = generators.NextUniform(), second = generators.NextUniform();
                if (normal)
                    (first, second) = BoxMuller(first, second);
                V.Store(first, at);
                if (at + Block.Lanes < end)
                    V.Store(second, at + Block.Lanes);
            }

            generators.Save(state, lane);
        }
    }

    [MethodImpl(Simd.Inline)]
    private static (V, V) BoxMuller<V>(V first, V second) where V : struct, ILanes<V>
    {
        V radius = V.Sqrt(VectorMath.LogOfPositive(first) * -2f);
        // Half the angle is acute, so it needs no range reduction; the double-angle formulas give the full circle.
        V sine = VectorMath.SinOfAcute(V.Fma(second, MathF.PI, -MathF.PI / 2));
        V cosine = VectorMath.SinOfAcute(V.Fma(V.Abs(second - 0.5f), -MathF.PI, MathF.PI / 2));
        V twice = (radius + radius) * sine;
        return (V.Fma(-twice, sine, radius), twice * cosine);
    }
}
