using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// BTRS's hat over the rarer of successes and failures. A point under it is two uniform numbers: across, from -1/2 to 1/2,
/// and up, from 0 to 1.
/// </summary>
internal readonly struct BinomialHat<V> where V : struct, ILanes<V>
{
    public readonly V Trials, Chance;
    private readonly V centre, fraction, deviation, width, tail;

    [MethodImpl(Simd.Inline)]
    public BinomialHat(V trials, V chance)
    {
        (Trials, Chance) = (V.Round(V.Min(Laws.MostCounted, trials)), V.Max(0f, V.Min(chance, 1f - chance)));
        // Past 2^24 the product's rounding error is no longer a fraction, and the nearest float serves as the mean.
        centre = V.Round(Trials * Chance);
        fraction = V.Fma(Trials, Chance, -centre) & V.Less(centre, 1 << 24);
        deviation = V.Sqrt(Trials * Chance * (1f - Chance));
        width = V.Fma(deviation, 2.53f, 1.15f);
        tail = V.Fma(width, 0.0248f, V.Fma(Chance, 0.01f, -0.0873f));
    }

    [MethodImpl(Simd.Inline)]
    public V CountAt(V across) => centre + Hat.Offset(tail, width, fraction + 0.5f, across);

    /// <summary>A mask of the points within a box that lies wholly under the distribution.</summary>
    [MethodImpl(Simd.Inline)]
    public V SurelyCovers(V across, V up) => V.Less(V.Abs(across), 0.43f) & V.Less(4.2f, (0.92f - up) * width);

    /// <summary>A mask of the points that lie under the distribution.</summary>
    [MethodImpl(Simd.Inline)]
    public V Covers(V across, V up)
    {
        V offset = Hat.Offset(tail, width, fraction + 0.5f, across), k = centre + offset;
        V mode = Unary.Floor.Apply(fraction + Chance);
        V logRatio = BinomialLaw.Unnormalised(k, Trials, Chance, offset - fraction)
            - BinomialLaw.Unnormalised(centre + mode, Trials, Chance, mode - fraction);
        V logHeight = Hat.LogHeight(tail, width, (2.83f + 5.1f / width) * deviation, across, up);
        return V.Less(-0.5f, k) & V.Less(-0.5f, Trials - k) & V.Less(logHeight, logRatio);
    }
}
