namespace Spindrift;

/// <summary>
/// One state, whose dynamics and readings are curves of any shape: x' = f(x) + b u + noise, and y = g(x) + noise. All are scaled.
/// </summary>
/// <param name="Dynamics">f at each knot.</param>
/// <param name="ActionWeights">b.</param>
/// <param name="ProcessDeviation">The dynamics' noise.</param>
/// <param name="Readings">Each reading's g at each knot.</param>
/// <param name="NoiseDeviations">Each reading's noise.</param>
internal sealed record GridSystem(
    double[] Dynamics, double[] ActionWeights, double ProcessDeviation, double[][] Readings, double[] NoiseDeviations)
{
    /// <summary>The knots are evenly spaced between minus this and this, with a few points of the grid to each.</summary>
    public const double Reach = 3;

    public const int Knots = 43, PointsPerKnot = 3, Points = (Knots - 1) * PointsPerKnot + 1;

    public const double PointGap = 2 * Reach / (Points - 1);

    public static double StateAt(int point) => point * PointGap - Reach;

    public static double[] Curve(Func<double, double> shape) =>
        [.. Enumerable.Range(0, Knots).Select(knot => shape(StateAt(knot * PointsPerKnot)))];

    /// <summary>What each knot's value counts for at a point.</summary>
    public static double[] Shares(int point) =>
        [.. Enumerable.Range(0, Knots).Select(knot => Math.Max(0, 1 - Math.Abs((double)point / PointsPerKnot - knot)))];

    public static float[] AtPoints(double[] curve) =>
        [.. Enumerable.Range(0, Points).Select(point => (float)Series.Zip(curve, Shares(point), (a, b) => a * b).Sum())];
}
