namespace Spindrift.Mpi;

/// <summary>What a process has spent on sums over its team.</summary>
/// <param name="Sums">How many there were.</param>
/// <param name="Bytes">The size of the values.</param>
/// <param name="WaitingSeconds">The time in roll calls, which is mostly spent waiting for the slowest process.</param>
/// <param name="ReducingSeconds">The time in all-reduces, once all processes were there.</param>
internal readonly record struct Traffic(long Sums, long Bytes, double WaitingSeconds, double ReducingSeconds)
{
    public static Traffic operator +(Traffic a, Traffic b) =>
        new(a.Sums + b.Sums, a.Bytes + b.Bytes, a.WaitingSeconds + b.WaitingSeconds, a.ReducingSeconds + b.ReducingSeconds);

    public static Traffic operator -(Traffic a, Traffic b) =>
        new(a.Sums - b.Sums, a.Bytes - b.Bytes, a.WaitingSeconds - b.WaitingSeconds, a.ReducingSeconds - b.ReducingSeconds);
}
