using System.Runtime.Intrinsics;

namespace Spindrift.Autodiff.Kernels;

/// <summary>A hardware vector of floats. Kernels are written against this, once, and compiled for each width.</summary>
internal unsafe interface ILanes<V> where V : struct, ILanes<V>
{
    static abstract int Count { get; }

    /// <summary>0, 1, 2, ...</summary>
    static abstract V Indices { get; }

    static abstract implicit operator V(float value);
    static abstract V operator +(V a, V b);
    static abstract V operator -(V a, V b);
    static abstract V operator *(V a, V b);
    static abstract V operator /(V a, V b);
    static abstract V operator -(V a);
    static abstract V operator &(V a, V b);
    static abstract V operator ^(V a, V b);

    static abstract V Load(float* source);
    static abstract void Store(V a, float* target);

    /// <summary>The entries of a table at places that are whole numbers within it.</summary>
    static abstract V Gather(float* table, V places);

    /// <summary>The same for a table of sixteen floats and places that are integers in their bits. It is far faster.</summary>
    static abstract V Lookup(float* table, V places);

    /// <summary>Stores the lanes of a mask one after the other, and returns how many. It may overwrite a whole vector.</summary>
    static abstract int Pack(V mask, V a, float* target);

    /// <summary>a0 + a1, a2 + a3, and so on, then the same for b.</summary>
    static abstract V AddNeighbours(V a, V b);

    /// <summary>Each group of four lanes from a place of its own, <paramref name="step"/> floats after the last.</summary>
    static abstract V LoadQuads(float* source, nint step);

    /// <summary>In each group of four lanes: a0, b0, a1, b1.</summary>
    static abstract V ZipLow(V a, V b);

    /// <summary>In each group of four lanes: a2, b2, a3, b3.</summary>
    static abstract V ZipHigh(V a, V b);

    /// <summary>a * b + c, fused where the hardware can.</summary>
    static abstract V Fma(V a, V b, V c);

    /// <summary>The smaller value; NaN when <paramref name="b"/> is NaN.</summary>
    static abstract V Min(V a, V b);

    /// <summary>The larger value; NaN when <paramref name="b"/> is NaN.</summary>
    static abstract V Max(V a, V b);
    static abstract V Abs(V a);
    static abstract V Sqrt(V a);
    static abstract V Round(V a);

    /// <summary>Four lanes with the same sum as all of them.</summary>
    static abstract Vector128<float> FoldSum(V a);

    /// <summary>Four lanes with the same maximum as all of them.</summary>
    static abstract Vector128<float> FoldMax(V a);

    static abstract float Sum(V a);

    /// <summary>All bits set in the lanes where a is less than b.</summary>
    static abstract V Less(V a, V b);
    static abstract bool Any(V mask);
    static abstract V Select(V mask, V whereSet, V whereClear);

    /// <summary>Both in one step, which keeps the mask out of the vector registers.</summary>
    static abstract V IfLess(V a, V b, V then, V otherwise);

    // The same lanes read as 32-bit integers.
    static abstract V Bits(int value);
    static abstract V AddBits(V a, V b);
    static abstract V ShiftLeft(V a, int count);
    static abstract V ShiftRight(V a, int count);
    static abstract V IntegerToFloat(V a);
}
