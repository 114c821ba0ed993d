using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>What a unit makes of its weighted sum.</summary>
internal enum UnitShape
{
    Tanh,
    Square,
    Cube,
    Absolute,
}

/// <summary>A linear map plus one layer of units: outer * [inputs, 1, shape(inner * [inputs, 1])].</summary>
/// <param name="Outer">A row for each output.</param>
/// <param name="Inner">A row for each unit.</param>
/// <param name="Shapes">Each unit's shape.</param>
internal sealed record UnitLayer(Matrix<double> Outer, Matrix<double> Inner, UnitShape[] Shapes)
{
    /// <summary>A power is level beyond this, so that a state far from the data cannot overflow.</summary>
    public const double PowerLimit = 4;

    public int Inputs => Inner.ColumnCount - 1;

    /// <summary>One with no units. The last column is the offset.</summary>
    public static UnitLayer Linear(Matrix<double> map) => new(map, CreateMatrix.Dense<double>(0, map.ColumnCount), []);

    /// <summary>The same function, with one more unit that has no effect yet.</summary>
    public UnitLayer With(UnitShape shape, Vector<double> weights) => new(
        Outer.InsertColumn(Outer.ColumnCount, CreateVector.Dense<double>(Outer.RowCount)),
        CreateMatrix.DenseOfRowVectors(Inner.EnumerateRows().Append(weights)),
        [.. Shapes, shape]);
}
