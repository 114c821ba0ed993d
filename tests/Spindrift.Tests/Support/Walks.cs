namespace Spindrift.Tests;

/// <summary>Hand-written models of a slow walk, and ways to spoil their data.</summary>
internal static class Walks
{
    public static Gaussian Quiet(int sensors) =>
        Gaussian.Around(c => c.State, Covariance.Diagonal([.. Enumerable.Repeat(1.0, sensors)]));

    public static StateSpaceModel SeenBy(Distribution measurement, Distribution? dynamics = null) => new(
        Gaussian.Around(_ => 20f, Covariance.Diagonal([3])),
        dynamics ?? Gaussian.Around(c => c.Previous, Covariance.Diagonal([0.2])),
        measurement);

    /// <summary>A copy with one column changed over some steps.</summary>
    public static Sequence Spoiled(this Sequence data, int column, Range steps, Func<double, int, double> change)
    {
        double[][] rows = [.. data.Observations.Select(row => row.ToArray())];
        (int start, int length) = steps.GetOffsetAndLength(rows.Length);
        for (int step = start; step < start + length; step++)
            rows[step][column] = change(rows[step][column], step);
        return data with { Observations = rows };
    }

    public static double Rmse(this Estimates found, Sequence data, Range steps, int state = 0) => Math.Sqrt(
        found.Mean[steps].Zip(data.States![steps], (mean, truth) => Math.Pow(mean[state] - truth[state], 2)).Average());
}
