using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>How fast a linear map grows. States that it keeps exactly, such as positions, are left out.</summary>
internal static class Stability
{
    /// <summary>The factor by which the fastest-growing direction grows at each step.</summary>
    public static double Radius(Matrix<double> matrix) =>
        FreePart(matrix).Evd().EigenValues.Max(value => value.Magnitude);

    /// <summary>The dynamics with that factor brought down to 1, about the centre of the data.</summary>
    public static PartSpecification Stabilised(PartSpecification dynamics, Scaling states)
    {
        Matrix<double> change = FreePart(dynamics.Matrix!) * (1 / Radius(dynamics.Matrix!) - 1);
        return dynamics with
        {
            Matrix = dynamics.Matrix + change,
            Offset = dynamics.Offset - change * CreateVector.Dense(states.Offsets),
        };
    }

    private static Matrix<double> FreePart(Matrix<double> matrix) =>
        matrix.MapIndexed((row, column, value) => matrix[row, row] == 1 || matrix[column, column] == 1 ? 0 : value);
}
