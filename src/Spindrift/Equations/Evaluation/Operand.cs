using System.Numerics;
using System.Runtime.InteropServices;

namespace Spindrift.Equations;

/// <summary>One argument of an operation, over a stretch of lanes. If they all share it, it is a single vector.</summary>
internal readonly ref struct Operand(ReadOnlySpan<Vector<double>> vectors, bool isShared)
{
    private readonly ReadOnlySpan<Vector<double>> vectors = vectors;
    private readonly int mask = isShared ? 0 : -1;

    public bool IsShared => mask == 0;

    public double Shared => vectors[0][0];

    public ReadOnlySpan<double> Values => MemoryMarshal.Cast<Vector<double>, double>(vectors);

    public Vector<double> this[int place] => vectors[place & mask];
}
