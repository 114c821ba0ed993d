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
        nint last = (x.Columns - 1) & -V.Count;
        V ragged = V.Select(Simd.Live<V>(x.Columns - (int)last), V.Load(input + last), float.NaN), peaks = Floored(ragged);
        for (nint i = 0; i < last; i += V.Count)
            peaks = V.Max(peaks, Floored(V.Load(input + i)));

        float peak = Simd.Largest(peaks);
        V top = peak, term = Term(ragged - top), sums = term, squares = term * term;
        V.Store(term, output + last);
        double sum = 0, sumOfSquares = 0;
        for (nint start = 0; start <= last; start += Stretch)
        {
            for (nint i = start, end = Math.Min(last, start + Stretch); i < end; i += V.Count)
            {
                term = Term(V.Load(input + i) - top);
                V.Store(term, output + i);
                sums += term;
                squares = V.Fma(term, term, squares);
            }

            sum += V.Sum(sums);
            sumOfSquares += V.Sum(squares);
            sums = squares = 0f;
        }

        *result = new(peak, sum, sumOfSquares);
    }

    [MethodImpl(Simd.Inline)]
    private static V Floored<V>(V value) where V : struct, ILanes<V> => V.IfLess(Lowest, value, value, Lowest);

    // Terms under e^-40 change nothing, and their squares would be denormal.
    [MethodImpl(Simd.Inline)]
    private static V Term<V>(V below) where V : struct, ILanes<V> => V.IfLess(-40f, below, VectorMath.ExpOfModerate(below), 0f);
}
