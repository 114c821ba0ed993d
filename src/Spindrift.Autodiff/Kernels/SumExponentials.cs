using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>Sums exp(x) along one row and leaves exp(x - peak) in <c>terms</c>. NaN counts as minus infinity.</summary>
internal readonly unsafe struct SumExponentials(Block x, Block terms, ExponentialSum* result) : IKernel
{
    private const float Lowest = -3e38f;

    // Float lanes lose digits over long rows, so they are emptied into doubles this often.
    private const int Stretch = 4096;

    public static ExponentialSum Of(Block x, Block terms)
    {
        ExponentialSum result;
        Simd.Run(new SumExponentials(x, terms, &result));
        return result;
    }

    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        float* input = x.Data, output = terms.Data;
        int count = x.Columns;
        V peaks = Lowest;
        for (int i = 0; i < count; i += V.Count)
        {
            V value = V.Load(input + i);
            peaks = V.Select(Simd.Trim(V.Less(peaks, value), count - i), value, peaks);
        }

        float peak = Simd.Largest(peaks);
        double sum = 0, sumOfSquares = 0;
        for (int start = 0; start < count; start += Stretch)
        {
            V sums = 0f, squares = 0f;
            for (int i = start, end = Math.Min(count, start + Stretch); i < end; i += V.Count)
            {
                V below = V.Load(input + i) - peak;
                // Terms under e^-40 change nothing, and their squares would be denormal.
                V term = Simd.Trim(VectorMath.ExpOfModerate(below) & V.Less(-40f, below), count - i);
                V.Store(term, output + i);
                sums += term;
                squares = V.Fma(term, term, squares);
            }

            sum += V.Sum(sums);
            sumOfSquares += V.Sum(squares);
        }

        *result = new(peak, sum, sumOfSquares);
    }
}
