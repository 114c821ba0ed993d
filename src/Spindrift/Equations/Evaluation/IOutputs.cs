using System.Runtime.Intrinsics;

namespace Spindrift.Equations;

/// <summary>Where a formula's results go, a stretch of a row at a time.</summary>
internal interface IOutputs
{
    void Begin(int rows, int count);

    /// <summary>Gives all lanes of a row one value.</summary>
    void Share(int row, double value);

    /// <summary>Writes vectors of a row, from the one at <paramref name="start"/>.</summary>
    void Put(int row, int start, ReadOnlySpan<Vector512<double>> stretch);
}
