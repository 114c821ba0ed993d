using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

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
