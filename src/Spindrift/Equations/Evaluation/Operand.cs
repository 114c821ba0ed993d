using System.Runtime.Intrinsics;

namespace Spindrift.Equations;

/// <summary>One argument of an operation, over a stretch of lanes. If they all share it, it is a single vector.</summary>
internal readonly ref struct Operand(ReadOnlySpan<Vector512<double>> vectors, bool isShared)
{
    private readonly int mask = isShared ? 0 : -1;

    public ReadOnlySpan<Vector512<double>> Vectors { get; } = vectors;

    public bool IsShared => mask == 0;

    public Vector512<double> this[int place] => Vectors[place & mask];
}
