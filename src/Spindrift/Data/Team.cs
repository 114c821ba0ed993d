namespace Spindrift;

/// <summary>The processes that share a job. All must make the same calls in the same order. By default there is one.</summary>
internal class Team
{
    public static Team Alone { get; } = new();

    public virtual int Rank => 0;

    public virtual int Size => 1;

    /// <summary>Replaces the values by their sums over all processes.</summary>
    public virtual void Sum(Span<double> values) { }
}
