using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>target += source, summed along whichever axes the target has only one entry on.</summary>
internal readonly unsafe struct Accumulate(Block source, Block target) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Block from = source, to = target;
        int step = to.Rows == 1 ? 0 : 1;
        for (int row = to.IsColumn && !from.IsColumn ? SumFours<V>(from, to, step) : 0; row < from.Rows; row++)
        {
            float* input = from.At(row), output = to.At(row * step);
            if (from.IsColumn)
            {
                *output += *input;
            }
            else if (to.IsColumn)
            {
                V sum = 0f;
                for (int i = 0; i < from.Columns; i += V.Count)
                    sum += Simd.Trim(V.Load(input + i), from.Columns - i);
                *output += V.Sum(sum);
            }
            else
            {
                for (nint i = 0; i < from.Columns; i += V.Count)
                    Simd.AddTo(output + i, V.Load(input + i));
            }
        }
    }

    /// <summary>Sums the rows four at a time, and returns how many that covered.</summary>
    [MethodImpl(Simd.Inline)]
    private static int SumFours<V>(Block from, Block to, int step) where V : struct, ILanes<V>
    {
        nint last = (from.Columns - 1) & -V.Count, down = from.Stride;
        V live = Simd.Live<V>(from.Columns - (int)last);
        for (int row = 0; row + 4 <= from.Rows; row += 4)
        {
            float* at = from.At(row) + last;
            V a = V.Load(at) & live, b = V.Load(at + down) & live;
            V c = V.Load(at + 2 * down) & live, d = V.Load(at + 3 * down) & live;
            for (at -= V.Count; at >= from.At(row); at -= V.Count)
                (a, b, c, d) = (a + V.Load(at), b + V.Load(at + down), c + V.Load(at + 2 * down), d + V.Load(at + 3 * down));
            Simd.AddDown(to.At(row * step), to.Stride * step, Simd.Sums(a, b, c, d));
        }

        return from.Rows & ~3;
    }
}

/// <summary>A row's sum of exponentials, held as Sum * exp(Peak) so that it cannot overflow.</summary>
internal readonly record struct ExponentialSum(float Peak, double Sum, double SumOfSquares)
{
    public double Log => Peak + Math.Log(Sum);

    public double EffectiveCount => Sum * Sum / SumOfSquares;

    public ExponentialSum Plus(ExponentialSum other)
    {
        if (other.Peak > Peak)
            return other.Plus(this);
        double ratio = Math.Exp((double)other.Peak - Peak);
        return new(Peak, Sum + ratio * other.Sum, SumOfSquares + ratio * ratio * other.SumOfSquares);
    }
}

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

/// <summary>Each row's weighted mean and variance. Entries of weight zero are ignored, even NaN.</summary>
internal readonly unsafe struct WeightedMoments(Block x, Block weights, Block means, Block variances) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        for (int row = 0; row < x.Rows; row++)
        {
            // The second pass is about the first one's mean, so a tight cloud far from zero keeps its digits.
            float rough = About<V>(x.At(row), 0).Offset;
            (float offset, float square) = About<V>(x.At(row), rough);
            means[row, 0] = rough + offset;
            variances[row, 0] = Math.Max(0, square - offset * offset);
        }
    }

    [MethodImpl(Simd.Inline)]
    private (float Offset, float Square) About<V>(float* values, float centre) where V : struct, ILanes<V>
    {
        V sums = 0f, squares = 0f;
        float* weight = weights.Data;
        for (int i = 0, count = x.Columns; i < count; i += V.Count)
        {
            V w = Simd.Trim(V.Load(weight + i), count - i);
            V offset = (V.Load(values + i) - centre) & V.Less(0f, w), share = w * offset;
            sums += share;
            squares = V.Fma(share, offset, squares);
        }

        return (V.Sum(sums), V.Sum(squares));
    }
}

/// <summary>Finds, by bisection between two bounds, the value below which a given share of a row's weight lies.</summary>
internal readonly unsafe struct WeightedQuantile(Block x, Block weights, float share, float low, float high, float* result)
    : IKernel
{
    public static float Of(Block x, Block weights, float share, float low, float high)
    {
        float result;
        Simd.Run(new WeightedQuantile(x, weights, share, low, high, &result));
        return result;
    }

    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        float* values = x.Data, weight = weights.Data;
        float middle = (low + high) / 2, step = (high - low) / 4;
        for (int halving = 0; halving < 16; halving++, step /= 2)
        {
            V below = 0f;
            for (int i = 0, count = x.Columns; i < count; i += V.Count)
                below += Simd.Trim(V.Load(weight + i) & V.Less(V.Load(values + i), middle), count - i);
            middle += V.Sum(below) < share ? step : -step;
        }

        *result = middle;
    }
}
