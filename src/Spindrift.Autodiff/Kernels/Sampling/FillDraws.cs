using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>Fills y with draws from a distribution whose arguments a and b broadcast.</summary>
internal readonly unsafe struct FillDraws<TLaw>(Block state, Block a, Block b, Block y) : IKernel where TLaw : ISampler
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Block output = y.Flat;
        var random = new Generators<V>(state, 0);
        for (int row = 0; row < output.Rows; row++)
        {
            Operand<V> first = new(a.FlatLike(y), row), second = new(b.FlatLike(y), row);
            for (int i = 0; i < output.Columns; i += V.Count)
            {
                // Padding is made invalid, or its stale bits would decide how many numbers are drawn.
                V argument = V.Select(Simd.Live<V>(output.Columns - i), first.At(i), float.NaN);
                V.Store(TLaw.Draw(argument, second.At(i), ref random), output.At(row) + i);
            }
        }

        random.Save(state, 0);
    }
}
