using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// Fetches memory that later kernels will want, a line at a time, while a kernel keeps the multipliers busy. A tape
/// outgrows the cache, but it is written upwards and read back downwards, so what comes next is next door.
/// </summary>
internal unsafe struct Lookahead
{
    // Floats: far enough to cover what the next few kernels touch, and near enough to stay in the cache.
    private const int Reach = 32 * 1024;

    // About what a product does for each line that it fetches.
    private const int MultiplyAddsPerLine = 160;

    private float* next;
    private nint step;

    public static Lookahead Upwards => new() { step = Block.Lanes };

    public static Lookahead Downwards => new() { step = -Block.Lanes };

    /// <summary>Hands the next stretch to a product of these weights, for a result at the tape's present position.</summary>
    [MethodImpl(Simd.Inline)]
    public Lookahead Take(in Block weights, in Block result) =>
        Take((long)weights.Rows * weights.Columns * result.Columns / MultiplyAddsPerLine, result);

    /// <summary>The same for a kernel that will fetch so many lines.</summary>
    [MethodImpl(Simd.Inline)]
    public Lookahead Take(long lines, in Block result)
    {
        long lead = step > 0 ? next - result.Data : result.Data - next;
        if (lead is < 0 or > 2 * Reach)
            next = result.Data;
        else if (lead > Reach)
            return default;
        Lookahead stretch = this;
        next += step * lines;
        return stretch;
    }

    /// <summary>This, or if it leads nowhere one that stays on memory in use, since a fetch from null is slow.</summary>
    public readonly Lookahead Or(in Block idle) => step != 0 ? this : new() { next = idle.Data };

    /// <summary>A fetch is only a hint, so it may run past the tape's ends.</summary>
    [MethodImpl(Simd.Inline)]
    public void Fetch()
    {
        if (Sse.IsSupported)
            Sse.Prefetch1(next += step);
    }
}
