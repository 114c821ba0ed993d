using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Spindrift;

/// <summary>How the N points that pick ancestors are spread over the cumulative weights.</summary>
internal enum Spacing
{
    Systematic,
    Stratified,
    Multinomial,
}

/// <summary>Picks N indices in proportion to N weights, in time linear in N. The result lives on the current tape.</summary>
internal static class Ancestors
{
    /// <summary>Room for indices, with undefined contents.</summary>
    public static Span<int> Blank(int count) => MemoryMarshal.Cast<float, int>(Tape.Current.Allocate(1, count).Row(0));

    public static ReadOnlySpan<int> Draw(Tensor weights, Spacing spacing = Spacing.Systematic)
    {
        int count = weights.Columns;
        if (spacing == Spacing.Systematic)
            return Draw(weights, count);
        Span<int> picks = Blank(count);
        Merge(weights.Values(), spacing == Spacing.Stratified ? Strata(count) : SortedUniforms(count), picks);
        return picks;
    }

    /// <summary>Any number of evenly spaced picks.</summary>
    public static ReadOnlySpan<int> Draw(Tensor weights, int count) =>
        EvenlySpaced(weights.Values(), count, Tape.Current.Random.NextUniform(), count);

    /// <summary>Pick k is the particle whose stretch of offset + scale * the cumulative weights holds k + 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static ReadOnlySpan<int> EvenlySpaced(ReadOnlySpan<float> weights, int scale, double offset, int count)
    {
        // Each particle marks the first pick that could be its own, and a running maximum fills in the rest. Positions
        // are in fixed point, and no branch depends on a single weight, so there is none to mispredict.
        const int Fraction = 32;
        Span<int> picks = Blank((count + 3) & ~3);
        picks.Clear();
        float unit = scale * (float)(1L << Fraction);
        long reached = (long)(offset * (1L << Fraction));
        weights = weights[..(weights.LastIndexOfAnyExcept(0f) + 1)];
        int i = 0;
        for (; i < weights.Length && reached < 0; i++)
            reached += float.ConvertToIntegerNative<long>(weights[i] * unit);
        picks[0] = Math.Max(0, i - 1);
        for (; i < weights.Length && (ulong)reached >> Fraction < (ulong)picks.Length; i++)
        {
            picks[(int)(reached >> Fraction)] = i;
            reached += float.ConvertToIntegerNative<long>(weights[i] * unit);
        }

        RunMaximum(picks);
        return picks[..count];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void RunMaximum(Span<int> values)
    {
        Vector128<int> before = default;
        foreach (ref Vector128<int> four in MemoryMarshal.Cast<int, Vector128<int>>(values))
        {
            Vector128<int> most = Vector128.Max(four, Vector128.Shuffle(four, Vector128.Create(0, 0, 1, 2)));
            four = most = Vector128.Max(before, Vector128.Max(most, Vector128.Shuffle(most, Vector128.Create(0, 1, 0, 1))));
            before = Vector128.Shuffle(most, Vector128.Create(3));
        }
    }

    private static void Merge(ReadOnlySpan<float> weights, ReadOnlySpan<float> sortedPoints, Span<int> picks)
    {
        int ancestor = 0, last = weights.LastIndexOfAnyExcept(0f);
        double reached = weights[0];
        for (int i = 0; i < weights.Length; i++)
        {
            while (reached < sortedPoints[i] && ancestor < last)
                reached += weights[++ancestor];
            picks[i] = ancestor;
        }
    }

    private static Span<float> Strata(int count)
    {
        Span<float> points = Tensor.Uniform(1, count).Value.Row(0);
        for (int i = 0; i < count; i++)
            points[i] = (float)((i + (double)points[i]) / count);
        return points;
    }

    // The running sums of exponential gaps, over their total, are sorted uniform draws.
    private static Span<float> SortedUniforms(int count)
    {
        Span<float> points = Tensor.Uniform(1, count + 1).Log().Value.Row(0);
        double total = 0, reached = 0;
        foreach (float gap in points)
            total += gap;
        foreach (ref float point in points)
            point = (float)((reached += point) / total);
        return points;
    }
}
