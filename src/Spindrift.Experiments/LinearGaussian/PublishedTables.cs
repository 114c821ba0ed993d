namespace Spindrift.Experiments;

/// <summary>The means in the paper's linear-Gaussian tables, in the order of <see cref="LinearGaussianTask.Quality"/>.</summary>
internal static class PublishedTables
{
    private static readonly Dictionary<(int Dimension, string Method), double[]> Rows = new()
    {
        [(1, "deep-ssm")] = [0.0234, 3.20, 63.7, -50.3],
        [(1, "aesmc-bootstrap")] = [0.0271, 7.13, 36.9, -50.4],
        [(1, "aesmc")] = [0.0231, 3.99, 58.1, -50.1],
        [(1, "pfrnn")] = [0.0251, 3.18, 63.8, -50.1],
        [(1, "nf-dpf")] = [0.0207, 2.07, 76.0, -49.6],
        [(2, "deep-ssm")] = [0.061, 6.83, 58.8, -120.3],
        [(2, "aesmc")] = [0.065, 6.85, 47.5, -119.3],
        [(2, "pfrnn")] = [0.071, 5.82, 57.2, -119.8],
        [(2, "nf-dpf")] = [0.075, 4.48, 58.6, -119.2],
        [(5, "deep-ssm")] = [0.171, 10.68, 32.2, -301.8],
        [(5, "aesmc")] = [0.148, 13.25, 17.1, -303.3],
        [(5, "pfrnn")] = [0.158, 10.27, 26.6, -302.6],
        [(5, "nf-dpf")] = [0.151, 7.44, 34.9, -301.6],
        [(10, "deep-ssm")] = [0.264, 12.64, 17.1, -604.8],
        [(10, "aesmc")] = [0.304, 19.17, 8.6, -609.7],
        [(10, "pfrnn")] = [0.275, 14.89, 16.2, -608.5],
        [(10, "nf-dpf")] = [0.257, 11.18, 18.5, -603.3],
        [(25, "deep-ssm")] = [0.657, 25.41, 5.7, -1532.7],
        [(25, "aesmc")] = [0.712, 31.46, 4.0, -1537.5],
        [(25, "pfrnn")] = [0.704, 30.21, 4.0, -1534.2],
        [(25, "nf-dpf")] = [0.626, 20.51, 5.6, -1529.0],
        [(50, "deep-ssm")] = [1.23, 38.33, 2.6, -3128.6],
        [(50, "aesmc")] = [1.233, 44.83, 2.7, -3135.0],
        [(50, "pfrnn")] = [1.210, 40.14, 2.7, -3121.7],
        [(50, "nf-dpf")] = [1.252, 34.73, 3.0, -3135.4],
        [(100, "deep-ssm")] = [2.158, 60.19, 1.3, -6431.8],
        [(100, "aesmc")] = [2.007, 70.16, 1.9, -6438.1],
        [(100, "pfrnn")] = [2.064, 63.51, 1.9, -6454.8],
        [(100, "nf-dpf")] = [2.228, 58.27, 2.0, -6447.4],
    };

    public static double? Find(int dimension, string method, Metric metric) => Rows.GetValueOrDefault((dimension, method))?
        .Zip(LinearGaussianTask.Quality).Where(cell => cell.Second == metric).Select(cell => (double?)cell.First)
            .FirstOrDefault();
}
