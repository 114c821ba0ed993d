using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>Writes the gradients of <see cref="AffineCoupling"/>'s inputs.</summary>
internal readonly unsafe struct AffineCouplingBackward(
    Block x, Block settings, Block gradient, Block ofX, Block ofSettings, bool inverse) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Block input = x, raw = settings, incoming = gradient;
        V sign = inverse ? -1f : 1f;
        for (int row = 0; row < input.Rows; row++)
        {
            for (int i = 0; i < input.Columns; i += V.Count)
            {
                V squashed = VectorMath.Tanh(V.Load(raw.At(row) + i) * (1 / AffineCoupling.Bound));
                V ofY = V.Load(incoming.At(row) + i), value = V.Load(input.At(row) + i);
                V ofValue = ofY * VectorMath.ExpOfModerate(squashed * sign * AffineCoupling.Bound);
                if (inverse)
                    value -= V.Load(raw.At(input.Rows + row) + i);
                V ofLogScale = V.Fma(ofValue, value, V.Load(incoming.At(input.Rows) + i));
                V.Store(ofValue, ofX.At(row) + i);
                V.Store(ofLogScale * sign * V.Fma(-squashed, squashed, 1f), ofSettings.At(row) + i);
                V.Store(inverse ? -ofValue : ofY, ofSettings.At(input.Rows + row) + i);
            }
        }
    }
}
