using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// y = x exp(s) + t, or its inverse, where s is a raw log-scale squashed into (-Bound, Bound). The settings hold the raw
/// log-scales above the shifts. The result holds y above one row of log-determinants.
/// </summary>
internal readonly unsafe struct AffineCoupling(Block x, Block settings, Block result, bool inverse) : IKernel
{
    public const float Bound = 3;

    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Block input = x, raw = settings, output = result;
        V reach = inverse ? -Bound : Bound;
        for (int i = 0; i < input.Columns; i += V.Count)
        {
            V logDeterminant = 0f;
            for (int row = 0; row < input.Rows; row++)
            {
                V logScale = VectorMath.Tanh(V.Load(raw.At(row) + i) * (1 / Bound)) * reach;
                V value = V.Load(input.At(row) + i), shift = V.Load(raw.At(input.Rows + row) + i);
                V scale = VectorMath.ExpOfModerate(logScale);
                V.Store(inverse ? (value - shift) * scale : V.Fma(value, scale, shift), output.At(row) + i);
                logDeterminant += logScale;
            }

            V.Store(logDeterminant, output.At(input.Rows) + i);
        }
    }
}
