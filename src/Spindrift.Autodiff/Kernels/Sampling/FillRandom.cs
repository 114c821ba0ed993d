using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// Fills a block, padding too, with uniform or standard normal draws. There are always sixteen generators, so narrower
/// machines draw the same stream.
/// </summary>
/// <remarks>Normal draws are Box and Muller's. Radii and angles have a loop each, which is faster than one long one.</remarks>
internal readonly unsafe struct FillRandom(Block state, Block target, bool normal) : IKernel
{
    private const int Pair = 2 * Block.Lanes;

    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        nint size = Block.Padded(target.Rows * target.Stride);
        float* end = target.Data + (size & -Pair);
        bool isNormal = normal;
        for (int lane = 0; lane < Block.Lanes; lane += V.Count)
        {
            var generators = new Generators<V>(state, lane);
            for (float* at = target.Data + lane; at < end; at += Pair)
            {
                V first = generators.NextUniform();
                V.Store(generators.NextUniform(), at + Block.Lanes);
                V.Store(isNormal ? SquaredRadius(first) : first, at);
            }

            for (float* at = target.Data + lane; isNormal && at < end; at += Pair)
            {
                (V first, V second) = OnCircle(V.Load(at), V.Load(at + Block.Lanes));
                V.Store(first, at);
                V.Store(second, at + Block.Lanes);
            }

            if (size % Pair != 0)
            {
                V first = generators.NextUniform(), second = generators.NextUniform();
                V.Store(isNormal ? OnCircle(SquaredRadius(first), second).Across : first, end + lane);
            }

            generators.Save(state, lane);
        }
    }

    [MethodImpl(Simd.Inline)]
    private static V SquaredRadius<V>(V uniform) where V : struct, ILanes<V> => VectorMath.LogOfPositive(uniform) * -2f;

    [MethodImpl(Simd.Inline)]
    private static (V Across, V Up) OnCircle<V>(V squaredRadius, V uniform) where V : struct, ILanes<V>
    {
        V radius = V.Sqrt(squaredRadius);
        // Half the angle is acute, so it needs no range reduction; the double-angle formulas give the full circle.
        V half = V.Fma(uniform, MathF.PI, -MathF.PI / 2);
        V sine = VectorMath.SinOfAcute(half), cosine = VectorMath.CosOfAcute(half);
        V twice = (radius + radius) * sine;
        return (V.Fma(-twice, sine, radius), twice * cosine);
    }
}
