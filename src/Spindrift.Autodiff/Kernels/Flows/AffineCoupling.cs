using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// y = x exp(s) + t, or its inverse, where s is a raw log-scale squashed into (-Bound, Bound). The settings hold the raw
/// log-scales above the shifts. If there is a block to save them in, it gets the log-scales above the scales.
/// </summary>
internal readonly unsafe struct AffineCoupling(
    Block x, Block settings, Block y, Block logDeterminant, Block saved, bool inverse) : IKernel
{
    public const float Bound = 3;

    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        nint count = x.Columns;
        V reach = inverse ? -Bound : Bound;
        float* total = logDeterminant.Data;
        bool isInverse = inverse, saves = saved.Exists;
        for (int row = 0; row < x.Rows; row++)
        {
            // Two short loops overlap their turns better than one long one. Unsaved log-scales wait in y.
            float* raw = settings.At(row), output = y.At(row), logScales = saves ? saved.At(row) : output;
            for (nint i = 0; i < count; i += V.Count)
                V.Store(Unary.Tanh.Apply(V.Load(raw + i) * (1 / Bound)) * reach, logScales + i);

            float* input = x.At(row), shifts = settings.At(x.Rows + row), scales = saves ? saved.At(x.Rows + row) : output;
            for (nint i = 0; i < count; i += V.Count)
            {
                V logScale = V.Load(logScales + i), value = V.Load(input + i), shift = V.Load(shifts + i);
                V scale = VectorMath.ExpOfModerate(logScale);
                V.Store(row == 0 ? logScale : V.Load(total + i) + logScale, total + i);
                V.Store(scale, scales + i);
                V.Store(isInverse ? (value - shift) * scale : V.Fma(value, scale, shift), output + i);
            }
        }
    }
}
