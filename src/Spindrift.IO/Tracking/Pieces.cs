using Spindrift.Autodiff;

namespace Spindrift.IO;

/// <summary>A piece is a sequence, or one window of it: the stretch that one tracker follows.</summary>
internal static class Pieces
{
    /// <summary>Each piece has its own random stream, whichever thread runs it and however the table is read.</summary>
    /// <param name="options">The run's options.</param>
    /// <param name="sequence">The sequence's number.</param>
    /// <param name="window">The window's number within it.</param>
    /// <param name="isAlone">Whether the piece may have all the threads.</param>
    public static FilterOptions Options(FilterOptions options, int sequence, long window, bool isAlone)
    {
        FilterOptions own = Inference.ForSequence(options, sequence, isAlone ? 1 : 2);
        return window == 0 ? own : own with { Seed = RandomSource.Key(own.Seed, ~window) };
    }
}
