namespace Spindrift;

/// <summary>One run of a system, a row for each time step, in the user's units. NaN marks a missing value.</summary>
/// <param name="Observations">What the sensors read. The rows are empty where <see cref="Frames"/> are the only sensor.</param>
public sealed record Sequence(double[][] Observations)
{
    /// <summary>Known inputs. The action on row t moves the state from row t-1 to row t.</summary>
    public double[][]? Actions { get; init; }

    /// <summary>True states, where they are known.</summary>
    public double[][]? States { get; init; }

    /// <summary>An image for each step.</summary>
    public Frames? Frames { get; init; }

    /// <summary>The number of steps.</summary>
    public int Length => Observations.Length;

    /// <summary>The steps from <paramref name="start"/> on, sharing this sequence's rows.</summary>
    public Sequence Slice(int start, int length) => new(Observations[start..(start + length)])
    {
        Actions = Actions?[start..(start + length)],
        States = States?[start..(start + length)],
        Frames = Frames?.Slice(start, length),
    };

    /// <summary>Consecutive pieces of <paramref name="length"/> steps. The last holds whatever is left.</summary>
    public IEnumerable<Sequence> Windows(int length)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(length);
        return Enumerable.Range(0, (int)(((long)Length + length - 1) / length))
            .Select(window => Slice(window * length, Math.Min(length, Length - window * length)));
    }

    internal double[] ActionAt(int step) => Actions?[step] ?? [];
}
