using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>For each column z: log N(z; 0, I) minus the log of the scale that produced z.</summary>
internal readonly unsafe struct NormalLogDensity(Block z, Block logScale, Block result) : IKernel
{
    public const float HalfLogTau = 0.918938533f;

    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Block input = z;
        var offset = new Operand<V>(logScale, 0);
        V constant = -HalfLogTau * input.Rows;
        for (nint i = 0; i < input.Columns; i += V.Count)
        {
            V squares = 0f;
            for (int row = 0; row < input.Rows; row++)
            {
                V value = V.Load(input.At(row) + i);
                squares = V.Fma(value, value, squares);
            }

            V.Store(V.Fma(squares, -0.5f, constant - offset.At(i)), result.Data + i);
        }
    }
}
