using System.Runtime.CompilerServices;
using static Spindrift.Autodiff.Kernels.Laws;

namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// Fills y with binomial draws, whose trials and chances broadcast: by inversion for a small mean, and otherwise by BTRS
/// (Hörmann, 1993). Trials are rounded to a whole number, and arguments out of range give NaN.
/// </summary>
/// <remarks>
/// Most proposals pass a cheap test. The lanes that do not are packed together for the exact one, and those that fail it are
/// packed again and drawn afresh, so that no vector waits for its unluckiest lane.
/// </remarks>
internal readonly unsafe struct FillBinomial(Block state, Block trials, Block chances, Block y) : IKernel
{
    // The draws that are taken through all rounds together, and the room for a list of them.
    private const int Batch = 1024, Room = Batch + Block.Lanes;

    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Block output = y.Flat;
        float* stack = stackalloc float[7 * Room + Block.Lanes], memory = Simd.Aligned(stack);
        float* places = memory + 5 * Room, redrawn = memory + 6 * Room;
        var open = new Lists(memory);
        for (int row = 0; row < output.Rows; row++)
        {
            Operand<V> first = new(trials.FlatLike(y), row), second = new(chances.FlatLike(y), row);
            for (int start = 0; start < output.Columns; start += Batch)
            {
                int count = Math.Min(Batch, output.Columns - start);
                for (int i = 0; i < count; i += V.Count)
                {
                    V.Store(first.At(start + i), open.Trials + i);
                    V.Store(second.At(start + i), open.Chances + i);
                    V.Store(V.Indices + i, open.Places + i);
                }

                float* counts = output.At(row) + start;
                for (int doubtful = Propose<V>(open, count, counts); (count = Test<V>(open, doubtful)) > 0;)
                {
                    new Span<float>(open.Places, count).CopyTo(new(places, count));
                    doubtful = Propose<V>(open, count, redrawn);
                    for (int i = 0; i < count; i++)
                        counts[float.ConvertToIntegerNative<int>(places[i])] = redrawn[i];
                }
            }
        }
    }

    /// <summary>Keeps in the lists only the draws that fail the exact test, and returns how many.</summary>
    [MethodImpl(Simd.Hot)]
    private static int Test<V>(Lists open, int count) where V : struct, ILanes<V>
    {
        int kept = 0;
        for (int i = 0; i < count; i += V.Count)
        {
            // Stale bits in the padding could only slow it, so they become an easy case.
            V live = Simd.Live<V>(count - i);
            V a = V.Select(live, V.Load(open.Trials + i), 1000f), b = V.Select(live, V.Load(open.Chances + i), 0.5f);
            V fails = live & Not(new BinomialHat<V>(a, b).Covers(V.Load(open.Across + i) & live, V.Load(open.Up + i) & live));
            V.Pack(fails, a, open.Trials + kept);
            V.Pack(fails, b, open.Chances + kept);
            kept += V.Pack(fails, V.Load(open.Places + i), open.Places + kept);
        }

        return kept;
    }

    /// <summary>Writes each draw's proposal, keeps in the lists those that need the exact test, and returns how many.</summary>
    [MethodImpl(Simd.Hot)]
    private int Propose<V>(Lists open, int count, float* proposals) where V : struct, ILanes<V>
    {
        var random = new Generators<V>(state, 0);
        int kept = 0;
        for (int i = 0; i < count; i += V.Count)
        {
            // Padding is made invalid, or its stale bits would decide how many numbers are drawn.
            V a = V.Load(open.Trials + i), b = V.Load(open.Chances + i), u = random.NextUniform(), drawn = 0f;
            V isValid = IsSize(Snap(a)) & IsChance(b) & Simd.Live<V>(count - i);
            var hat = new BinomialHat<V>(a, b);
            V isSmall = isValid & V.Less(hat.Trials * hat.Chance, SmallMean), isLarge = isValid ^ isSmall;
            if (V.Any(isLarge))
            {
                V across = u - 0.5f, up = random.NextUniform(), isDoubtful = isLarge & Not(hat.SurelyCovers(across, up));
                drawn = hat.CountAt(across);
                V.Pack(isDoubtful, a, open.Trials + kept);
                V.Pack(isDoubtful, b, open.Chances + kept);
                V.Pack(isDoubtful, across, open.Across + kept);
                V.Pack(isDoubtful, up, open.Up + kept);
                kept += V.Pack(isDoubtful, V.Load(open.Places + i), open.Places + kept);
            }

            if (V.Any(isSmall))
                drawn = V.Select(isSmall, Invert(isSmall, hat.Trials, hat.Chance, u), drawn);
            V.Store(V.Select(isValid, V.IfLess(0.5f, b, hat.Trials - drawn, drawn), float.NaN), proposals + i);
        }

        random.Save(state, 0);
        return kept;
    }

    [MethodImpl(Simd.Hot)]
    private static V Invert<V>(V mask, V n, V p, V uniform) where V : struct, ILanes<V>
    {
        V odds = p / (1f - p);
        return V.Min(n, Inversion.Draw(mask, VectorMath.Exp(n * SaddlePoint.LogComplement(p)), (n + 1f) * odds, odds, uniform));
    }

    /// <summary>The open draws: their arguments, their places in the batch, and their points under the hat.</summary>
    private readonly struct Lists(float* memory)
    {
        public float* Trials => memory;
        public float* Chances => memory + Room;
        public float* Places => memory + 2 * Room;
        public float* Across => memory + 3 * Room;
        public float* Up => memory + 4 * Room;
    }
}
