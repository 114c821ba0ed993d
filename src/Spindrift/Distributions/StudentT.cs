using MathNet.Numerics.Distributions;
using ScalarGamma = MathNet.Numerics.Distributions.Gamma;

namespace Spindrift;

/// <summary>
/// A Gaussian whose scale is itself random, which gives it heavy tails: outliers lose their pull. Missing rows are
/// marginalised exactly. Draws carry no gradient to the degrees of freedom, so it is meant for measurements.
/// </summary>
public sealed class StudentT : Distribution
{
    private readonly Gaussian shape;
    private readonly Parameter logDegrees;
    private GammaQuantiles? quantiles;

    /// <summary>A multivariate t with the given Gaussian's mean, and its covariance as the scale matrix.</summary>
    public StudentT(Gaussian shape, double degreesOfFreedom, bool learned = true, string name = "student_t")
        : base(shape.Dimension)
    {
        if (!(degreesOfFreedom > 0 && double.IsFinite(degreesOfFreedom)))
            throw new InputException($"{name}.degrees_of_freedom must be a finite number above zero; 4 is usual.");
        this.shape = shape;
        logDegrees = new Parameter($"{name}.log_degrees", (float)Math.Log(degreesOfFreedom)) { IsLearned = learned };
    }

    /// <summary>The degrees of freedom as they now stand.</summary>
    public double DegreesOfFreedom => Math.Exp(logDegrees[0]);

    internal override AngleRows WrappedRows => shape.Angles;

    /// <inheritdoc/>
    public override Tensor Sample(Conditions given)
    {
        RandomSource random = Tape.Current.Random;
        double half = DegreesOfFreedom / 2;
        if (random is GivenNoise && quantiles?.Shape != half)
            quantiles = new(half);
        Tensor precision = random is GivenNoise ? Tensor.Normal(1, given.Particles) : Tensor.Blank(1, given.Particles);
        foreach (ref float value in precision.Value.Row(0))
            value = (float)(random is GivenNoise ? quantiles!.At(value) : ScalarGamma.Sample(random.AsSystemRandom, half, half));
        return shape.Place(Tensor.Normal(Dimension, given.Particles) / precision.Sqrt(), given);
    }

    /// <inheritdoc/>
    public override Tensor LogDensity(Tensor value, Conditions given) => LogDensity(value, given, shape.Factor(given), Dimension);

    /// <inheritdoc/>
    public override Tensor LogMarginal(Tensor value, Tensor present, Conditions given) =>
        LogDensity(value, given, shape.Factor(given).Marginal(present), present.Sum());

    private Tensor LogDensity(Tensor value, Conditions given, Factor factor, Tensor count)
    {
        Tensor half = logDegrees.Tensor.Exp() * 0.5f, power = half + count * 0.5f;
        Tensor distance = factor.Whiten(shape.Residual(value, given)).Square().SumRows();
        Tensor gaussianPeak = Fused.NormalLogDensity(Tensor.Filled(Dimension, 1, 0), factor.LogDeterminant);
        Tensor peak = gaussianPeak + (power.LogGamma() - half.LogGamma() - count * 0.5f * half.Log());
        return Tensor.MultiplyAdd(Tensor.MultiplyAdd(distance, 0.5f / half, 1f).Log(), -power, peak);
    }

    /// <summary>A gamma distribution of mean 1, as a function of a standard normal draw.</summary>
    private sealed record GammaQuantiles(double Shape)
    {
        private const int Reach = 6, KnotsPerUnit = 8;

        private readonly double[] logs = [.. Enumerable.Range(-Reach * KnotsPerUnit, 2 * Reach * KnotsPerUnit + 1).Select(knot =>
            Math.Log(Math.Max(1e-36, ScalarGamma.InvCDF(Shape, Shape, Normal.CDF(0, 1, (double)knot / KnotsPerUnit)))))];

        public double At(double normal)
        {
            double place = (normal + Reach) * KnotsPerUnit;
            int knot = Math.Clamp((int)place, 0, logs.Length - 2);
            return Math.Exp(double.Lerp(logs[knot], logs[knot + 1], place - knot));
        }
    }
}
