namespace Spindrift.Tests;

/// <summary>A grid over all of space, whose cells grow away from the origin so that it reaches into heavy tails.</summary>
internal sealed class Quadrature
{
    private readonly double[] volumes;

    public Quadrature(int dimension)
    {
        (int side, double reach) = dimension switch { 1 => (2000, 6), 2 => (200, 5), _ => (48, 3.0) };
        int count = (int)Math.Pow(side, dimension);
        double[] even = [.. Enumerable.Range(0, side).Select(i => reach * ((2.0 * i + 1) / side - 1))];
        double[] places = [.. even.Select(Math.Sinh)], widths = [.. even.Select(u => Math.Cosh(u) * 2 * reach / side)];
        float[] points = new float[dimension * count];
        volumes = [.. Enumerable.Repeat(1.0, count)];
        for (int i = 0; i < count; i++)
        {
            for (int row = 0, rest = i; row < dimension; row++, rest /= side)
                (points[row * count + i], volumes[i]) = ((float)places[rest % side], volumes[i] * widths[rest % side]);
        }

        Points = Tensor.Of(dimension, count, points);
    }

    public Tensor Points { get; }

    /// <summary>The integral of each row of values at the points.</summary>
    public double[] Integrate(Tensor values) =>
        [.. values.ToArray().Chunk(volumes.Length).Select(row => row.Select((value, i) => value * volumes[i]).Sum())];
}
