using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>
/// Moves shaped by an estimate of the posterior's mean and covariance. Half are fresh draws from a Student t, which cross a
/// near-Gaussian posterior in one step. The others are a random walk, which follows any other.
/// </summary>
internal sealed class MetropolisProposal(Vector<double> mean, Matrix<double> covariance)
{
    private const int Degrees = 5;

    // A trace on the diagonal keeps rounding from making it indefinite.
    private readonly Matrix<double> root = covariance.MapIndexed((i, j, value) => i == j ? value * (1 + 1e-9) : value)
        .Cholesky().Factor;

    private Matrix<double> Whitener => field ??= root.Inverse();

    public Vector<double> Mean => mean;

    /// <summary>A step from the Gaussian with this covariance.</summary>
    public Vector<double> Step(RandomSource random) => root * CreateVector.Dense(mean.Count, _ => random.NextNormal());

    /// <summary>A point, and log q(from | point) - log q(point | from).</summary>
    public (Vector<double> Point, double LogRatio) Propose(Vector<double> from, RandomSource random)
    {
        double choice = random.NextUniform();
        // The scale is the best for a noisy likelihood (Sherlock and others, 2015); short steps serve narrow places.
        if (choice < 0.5)
            return (from + Step(random) * ((choice < 0.1 ? 0.5 : 2.56) / Math.Sqrt(mean.Count)), 0);
        double chiSquare = Enumerable.Range(0, Degrees).Sum(_ => Math.Pow(random.NextNormal(), 2));
        Vector<double> point = mean + Step(random) * Math.Sqrt(Degrees / chiSquare);
        return (point, LogDensity(from) - LogDensity(point));
    }

    /// <summary>The proposal that some chains' points suggest. This one counts as a few more moves.</summary>
    public MetropolisProposal Adapted(IReadOnlyList<Vector<double>[]> chains)
    {
        double moves = chains.Sum(chain => chain.Zip(chain.Skip(1)).Count(pair => pair.First != pair.Second));
        Vector<double>[] points = [.. chains.SelectMany(chain => chain)];
        Vector<double> centre = points.Aggregate((sum, point) => sum + point) / points.Length;
        Matrix<double> offsets = CreateMatrix.DenseOfColumnVectors(points.Select(point => point - centre));
        double trust = moves / (moves + 10 * mean.Count);
        Matrix<double> blend = trust * offsets.TransposeAndMultiply(offsets) / points.Length + (1 - trust) * covariance;
        // Chains that hardly move are being offered steps that are too long.
        return new(centre, moves < 0.02 * points.Length ? blend / 4 : blend);
    }

    private double LogDensity(Vector<double> point) =>
        -(Degrees + mean.Count) / 2.0 * Math.Log(1 + Math.Pow((Whitener * (point - mean)).L2Norm(), 2) / Degrees);
}
