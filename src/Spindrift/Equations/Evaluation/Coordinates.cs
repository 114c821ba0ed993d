namespace Spindrift.Equations;

/// <summary>How a tensor's rows stand for values in the user's units: scaled, and measured from an origin.</summary>
internal readonly record struct Coordinates(Scaling? Scaling, double[]? Origin = null)
{
    public static Coordinates Plain => default;

    public double ScaleOf(int row) => Scaling?.Scales[row] ?? 1;

    public ScaledRow RowOf(Tensor tensor, int row) => new(tensor.Value.RowRange(row, 1), ScaleOf(row), ZeroOf(row));

    /// <summary>Lends the tensor's values to consecutive rows of the lanes.</summary>
    public void Read(Tensor tensor, Lanes lanes, int first)
    {
        for (int row = 0; row < tensor.Rows; row++)
        {
            if (tensor.Columns == 1)
                lanes.Share(first + row, tensor.Value[row, 0] * ScaleOf(row) + ZeroOf(row));
            else
                lanes.Borrow(first + row, RowOf(tensor, row));
        }
    }

    private double ZeroOf(int row) => Scaling?.ToUser(row, Origin?[row] ?? 0) ?? 0;
}
