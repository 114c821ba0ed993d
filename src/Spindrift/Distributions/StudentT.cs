using MathNet.Numerics.Distributions;

namespace Spindrift;

/// <summary>
/// A Gaussian whose scale is itself random, which gives it heavy tails: outliers lose their pull. Missing rows are
/// marginalised exactly. Draws carry no gradient to the degrees of freedom, so it is meant for measurements.
/// </summary>
public sealed class StudentT : Distribution
{
    private readonly Gaussian shape;
    private readonly Parameter logDegrees;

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

    /// <inheritdoc/>
    public override Tensor Sample(Conditions given)
    {
        Tensor precision = Tensor.Blank(1, given.Particles);
        foreach (ref float value in precision.Value.Row(0))
            value = (float)Gamma.Sample(Tape.Current.Random.AsSystemRandom, DegreesOfFreedom / 2, DegreesOfFreedom / 2);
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
}
