using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>Draws a small count by adding up its probabilities from zero until they pass a uniform number.</summary>
internal static class Inversion
{
    /// <summary>For probabilities that follow P(k) = P(k - 1) (a / k - b). Lanes outside the mask give zero.</summary>
    [MethodImpl(Simd.Hot)]
    public static V Draw<V>(V mask, V ofZero, V a, V b, V uniform) where V : struct, ILanes<V>
    {
        V chance = ofZero, rest = uniform - chance, count = 0f;
        for (float k = 1; V.Any(mask &= V.Less(0f, rest)); k++)
        {
            chance *= V.Fma(a, 1 / k, -b);
            // Rounding can leave the sum just short of one. The search then ends where the probabilities run out.
            mask &= V.Less(1e-9f, chance);
            count += mask & 1f;
            rest -= chance;
            chance &= mask;
        }

        return count;
    }
}
