namespace Spindrift.Testing;

/// <summary>Comparisons of many numbers at once. NaN is close to nothing.</summary>
internal static class Close
{
    /// <summary>Each value is within tolerance * (floor + |expected|) of the expected one.</summary>
    public static void Each(
        IEnumerable<double> expected, IEnumerable<double> actual, double tolerance, string what, double floor = 1)
    {
        double[] wanted = [.. expected], got = [.. actual];
        Assert.True(wanted.Length == got.Length, $"{what}: expected {wanted.Length} values, got {got.Length}.");
        for (int i = 0; i < wanted.Length; i++)
        {
            if (!(Math.Abs(wanted[i] - got[i]) <= tolerance * (floor + Math.Abs(wanted[i]))))
                Assert.Fail($"{what}, entry {i}: expected {wanted[i]:G8}, got {got[i]:G8}.");
        }
    }

    public static void Each(IEnumerable<double> expected, float[] actual, double tolerance, string what, double floor = 1) =>
        Each(expected, actual.Select(value => (double)value), tolerance, what, floor);
}
