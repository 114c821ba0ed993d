using Spindrift.Autodiff.Kernels;
using TensorPrimitives = System.Numerics.Tensors.TensorPrimitives;

namespace Spindrift.Equations;

/// <summary>How a tensor's rows stand for values in the user's units: scaled, and measured from an origin.</summary>
internal readonly record struct Coordinates(Scaling? Scaling, double[]? Origin = null)
{
    public static Coordinates Plain => default;

    public double ScaleOf(int row) => Scaling?.Scales[row] ?? 1;

    /// <summary>Writes the tensor's values into consecutive rows of the lanes.</summary>
    public void Read(Tensor tensor, Lanes lanes, int first)
    {
        for (int row = 0; row < tensor.Rows; row++)
        {
            if (tensor.Columns == 1)
            {
                lanes.Share(first + row, tensor.Value[row, 0] * ScaleOf(row) + ZeroOf(row));
                continue;
            }

            lanes.Overwrite(first + row)[^1] = default;
            Span<double> values = lanes.Row(first + row);
            TensorPrimitives.ConvertTruncating<float, double>(tensor.Value.Row(row), values);
            if (Scaling is null)
                continue;
            TensorPrimitives.Multiply(values, ScaleOf(row), values);
            TensorPrimitives.Add(values, ZeroOf(row), values);
        }
    }

    /// <summary>The other way round. It uses the lanes up.</summary>
    public Tensor Write(Lanes lanes)
    {
        Tensor tensor = Tensor.Blank(lanes.Rows, lanes.Count);
        Block block = tensor.Value;
        for (int row = 0; row < lanes.Rows; row++)
        {
            Span<double> values = lanes.Row(row);
            if (Scaling is not null)
            {
                TensorPrimitives.Subtract(values, ZeroOf(row), values);
                TensorPrimitives.Multiply(values, 1 / ScaleOf(row), values);
            }

            TensorPrimitives.ConvertTruncating<double, float>(values, block.Row(row));
        }

        return tensor;
    }

    private double ZeroOf(int row) => Scaling?.ToUser(row, Origin?[row] ?? 0) ?? 0;
}
