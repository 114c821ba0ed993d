using Spindrift.Autodiff.Kernels;

namespace Spindrift.Autodiff;

public sealed partial class Tensor
{
    /// <summary>Straight lines between the points of a table, at each position. Outside the knots the end values hold.</summary>
    /// <param name="position">Where to read the table, in any shape.</param>
    /// <param name="knots">Rising positions, as one row or one column.</param>
    /// <param name="values">The value at each knot, likewise.</param>
    public static Tensor Interpolate(Tensor position, Tensor knots, Tensor values)
    {
        (knots, values) = (knots.Rows == 1 ? knots.Transpose() : knots, values.Rows == 1 ? values.Transpose() : values);
        if (knots.Columns != 1 || values.Columns != 1 || knots.Rows != values.Rows)
            throw Mismatch(knots, values, "the knots and the values of a table");
        Tensor low = Blank(position.Rows, position.Columns);
        Simd.Run(new KnotSearch(knots.Value, position.Value, low.Value));
        Tensor high = low + 1f, start = knots.EntriesAt(low), width = Max(knots.EntriesAt(high) - start, SaddlePoint.Tiny);
        return Blend(values.EntriesAt(low), values.EntriesAt(high), ((position - start) / width).Clamp(0f, 1f));
    }

    /// <summary>Bilinear interpolation between the entries of a matrix. Outside it the values at its edges hold.</summary>
    /// <param name="row">The position down the grid, counted in rows from 0.</param>
    /// <param name="column">The position across it, counted in columns from 0.</param>
    /// <param name="grid">The values.</param>
    public static Tensor InterpolateGrid(Tensor row, Tensor column, Tensor grid)
    {
        // A slice of a wider block would be laid out unlike its gradient.
        int stride = Block.StrideFor(grid.Columns);
        grid = grid.Value.Stride == stride ? grid : grid * 1f;
        Tensor top = row.Floor().Clamp(0f, Math.Max(0, grid.Rows - 2)), down = (row - top).Clamp(0f, Math.Min(1, grid.Rows - 1));
        Tensor left = column.Floor().Clamp(0f, Math.Max(0, grid.Columns - 2));
        Tensor across = (column - left).Clamp(0f, Math.Min(1, grid.Columns - 1)), corner = MultiplyAdd(top, stride, left);
        return Blend(Along(corner), Along(corner + (grid.Rows > 1 ? stride : 0)), down);

        Tensor Along(Tensor start) => Blend(grid.EntriesAt(start), grid.EntriesAt(start + Math.Min(1, grid.Columns - 1)), across);
    }

    /// <summary>For a column, its entry at each whole place, held at its ends. The places get no gradient.</summary>
    internal Tensor EntriesAt(Tensor places)
    {
        if (Rows == 0 || (long)Rows * Value.Stride > TableEntries.MostPlaces)
            throw new ArgumentException($"A table of {Shape} is empty, or too large to look up.");
        Tensor result = Blank(places.Rows, places.Columns);
        Simd.Run(new TableEntries(Value, places.Value, result.Value));
        return result.Record(
            static y => TableEntries.AddBack(y.Gradient, y.Second.Value, y.First.GradientToAddTo()), this, places.Detach());
    }

    private static Tensor Blend(Tensor from, Tensor to, Tensor share) => MultiplyAdd(to - from, share, from);
}
