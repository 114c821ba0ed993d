namespace Spindrift.Testing;

/// <summary>One of a team of two threads, which stand in for processes.</summary>
internal sealed class Pair(int rank, Barrier meeting, double[][] offered) : Team
{
    public override int Rank => rank;

    public override int Size => 2;

    public override void Sum(Span<double> values)
    {
        offered[rank] = [.. values];
        meeting.SignalAndWait();
        for (int i = 0; i < values.Length; i++)
            values[i] += offered[1 - rank][i];
        meeting.SignalAndWait();
    }
}
