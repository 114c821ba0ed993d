using System.Runtime.Intrinsics;

namespace Spindrift.Equations;

/// <summary>Takes a formula's results straight into a new tensor on the current tape.</summary>
internal sealed class TensorOutputs : IOutputs
{
    public Coordinates Coordinates { get; set; }

    public Tensor Tensor { get; private set; } = null!;

    public void Begin(int rows, int count) => Tensor = Tensor.Blank(rows, count);

    public void Share(int row, double value) => Coordinates.RowOf(Tensor, row).Fill(value);

    public void Put(int row, int start, ReadOnlySpan<Vector512<double>> stretch) =>
        Coordinates.RowOf(Tensor, row).Narrow(start, stretch);
}
