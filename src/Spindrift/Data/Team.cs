namespace Spindrift;

/// <summary>The processes that share a job. All must make the same calls in the same order. By default there is one.</summary>
internal class Team
{
    public static Team Alone { get; } = new();

    public virtual int Rank => 0;

    public virtual int Size => 1;

    /// <summary>Whether this is the process that prints and writes.</summary>
    public bool Leads => Rank == 0;

    /// <summary>
    /// Whether the numbered sequence or job is this process's. Each round of the deal starts one process later, so that every
    /// fifth sequence, which is held out, does not fall to the same ones.
    /// </summary>
    public bool Owns(int index) => (index + index / Size) % Size == Rank;

    /// <summary>Replaces the values by their sums over all processes.</summary>
    public virtual void Sum(Span<double> values) { }

    /// <summary>Gives every process the bytes that one of them has. The others pass none.</summary>
    public byte[] Share(byte[] own) => Share(own, Sum);

    protected static byte[] Share(byte[] own, Action<Span<double>> sum)
    {
        Span<double> length = [own.Length];
        sum(length);
        double[] values = own.Length == 0 ? new double[(int)length[0]] : Array.ConvertAll(own, value => (double)value);
        sum(values);
        return Array.ConvertAll(values, value => (byte)value);
    }
}
