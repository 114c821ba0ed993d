using System.Runtime.InteropServices;
using Spindrift.Autodiff.Kernels;

namespace Spindrift.Autodiff;

/// <summary>Random numbers that depend only on a key, never on the thread or on what was drawn under other keys.</summary>
public class RandomSource
{
    private readonly Arena memory = new(firstChunk: 0);
    private readonly Block generators;
    private ulong counter;
    private bool generatorsAreSeeded;

    /// <summary>The stream with this key.</summary>
    public RandomSource(ulong key)
    {
        generators = memory.Allocate(4, Block.Lanes);
        Restart(key);
    }

    /// <summary>This stream, for libraries that want a <see cref="Random"/>.</summary>
    internal Random AsSystemRandom => field ??= new Adapter(this);

    /// <summary>Uniform on [0, 1).</summary>
    public double NextUniform() => (NextBits() >> 11) * (1.0 / (1UL << 53));

    /// <summary>Standard normal.</summary>
    public double NextNormal() => Math.Sqrt(-2 * Math.Log(1 - NextUniform())) * Math.Cos(Math.Tau * NextUniform());

    /// <summary>The key of a numbered sub-stream, such as one iteration's or one sequence's.</summary>
    internal static ulong Key(ulong parent, long index) => Scramble(Scramble(parent + 1) + (ulong)index);

    internal void Restart(ulong key)
    {
        counter = Scramble(key);
        generatorsAreSeeded = false;
    }

    internal int NextIndex(int count) => (int)(NextUniform() * count);

    internal void Shuffle(Span<int> items)
    {
        for (int last = items.Length - 1; last > 0; last--)
        {
            int other = NextIndex(last + 1);
            (items[last], items[other]) = (items[other], items[last]);
        }
    }

    internal virtual void Fill(Block target, bool normal) => Simd.Run(new FillRandom(SeededGenerators(), target, normal));

    /// <summary>The state of the vector generators, for a kernel that draws as many numbers as it needs.</summary>
    internal Block SeededGenerators()
    {
        if (!generatorsAreSeeded)
        {
            foreach (ref ulong word in MemoryMarshal.Cast<float, ulong>(generators.Storage))
                word = NextBits();
            generatorsAreSeeded = true;
        }

        return generators;
    }

    // SplitMix64 (Steele, Lea and Flood, 2014).
    private ulong NextBits() => Scramble(counter += 0x9E3779B97F4A7C15);

    private static ulong Scramble(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }

    private sealed class Adapter(RandomSource source) : Random
    {
        protected override double Sample() => source.NextUniform();
    }
}
