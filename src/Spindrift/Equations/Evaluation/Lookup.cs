using System.Runtime.Intrinsics;

namespace Spindrift.Equations;

/// <summary>A table over one or two axes: linear between its knots, and level beyond its edges.</summary>
/// <param name="first">Where its values begin among the parameters' values.</param>
/// <param name="knots">Each axis's rising knots.</param>
internal sealed class Lookup(int first, double[][] knots)
{
    public int Axes => knots.Length;

    public IEnumerable<int> Entries => Enumerable.Range(first, knots.Aggregate(1, (count, axis) => count * axis.Length));

    public Vector512<double> At(Vector512<double> x, Vector512<double> y, double[] parameters)
    {
        Span<double> results = stackalloc double[Vector512<double>.Count];
        for (int lane = 0; lane < results.Length; lane++)
        {
            (int row, double down) = Locate(knots[0], x[lane]);
            if (knots is not [_, var columns])
            {
                results[lane] = double.Lerp(parameters[first + row], parameters[first + row + 1], down);
                continue;
            }

            (int column, double across) = Locate(columns, y[lane]);
            int above = first + row * columns.Length + column, below = above + columns.Length;
            results[lane] = double.Lerp(
                double.Lerp(parameters[above], parameters[above + 1], across),
                double.Lerp(parameters[below], parameters[below + 1], across), down);
        }

        return Vector512.Create<double>(results);
    }

    private static (int Knot, double Share) Locate(double[] axis, double place)
    {
        int found = axis.AsSpan().BinarySearch(place), knot = Math.Clamp(found < 0 ? ~found - 1 : found, 0, axis.Length - 2);
        return (knot, Math.Clamp((place - axis[knot]) / (axis[knot + 1] - axis[knot]), 0, 1));
    }
}
