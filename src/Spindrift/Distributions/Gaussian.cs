namespace Spindrift;

/// <summary>N(mean(conditions), covariance). Missing rows are marginalised exactly.</summary>
/// <example><code>Gaussian.Around(c => c.Previous + c.Action, Covariance.Diagonal([0.1, 0.1]))</code></example>
public sealed class Gaussian : Distribution
{
    internal Gaussian(int dimension, Func<Conditions, Tensor> mean, Func<Conditions, Factor> factor, AngleRows angles)
        : base(dimension)
    {
        Mean = mean;
        Factor = factor;
        Angles = angles;
    }

    internal Func<Conditions, Tensor> Mean { get; }

    internal Func<Conditions, Factor> Factor { get; }

    internal AngleRows Angles { get; }

    private bool HasFixedNoise { get; init; }

    internal override AngleRows WrappedRows => Angles;

    /// <summary>Zero mean and unit covariance, with nothing to learn.</summary>
    public static Gaussian Standard(int dimension) =>
        Around(_ => 0f, Covariance.Diagonal([.. Enumerable.Repeat(1.0, dimension)], learned: false, name: "standard"));

    /// <summary>Noise of the given covariance about a function of the conditions.</summary>
    /// <param name="mean">Tensor arithmetic. Any parameter that it uses is trained.</param>
    /// <param name="covariance">The noise.</param>
    /// <param name="angles">The rows that are angles, whose residuals wrap.</param>
    public static Gaussian Around(Func<Conditions, Tensor> mean, Covariance covariance, IEnumerable<int>? angles = null) =>
        new(covariance.Dimension, mean, _ => covariance.Factor, new(covariance.Dimension, angles)) { HasFixedNoise = true };

    /// <summary>Independent coordinates whose standard deviations depend on the conditions too.</summary>
    public static Gaussian Around(int dimension, Func<Conditions, Tensor> mean, Func<Conditions, Tensor> logDeviation) =>
        new(dimension, mean, given =>
        {
            Tensor logs = logDeviation(given);
            logs = logs.Rows == dimension ? logs : logs + Tensor.Filled(dimension, 1, 0);
            return new Factor(logs.Exp(), (-logs).Exp(), logs.SumRows(), IsDiagonal: true);
        }, new(dimension, null));

    /// <summary>
    /// This initial state or dynamics after a Kalman update by the step's observation: the locally optimal proposal, and a
    /// base for flows. Both Gaussians must have a <see cref="Covariance"/>.
    /// </summary>
    /// <param name="measurement">The measurement, or a Gaussian like it.</param>
    /// <param name="matrix">The slope of its mean in the state, a row for each reading. A rough one only costs particles.</param>
    public Gaussian UpdatedBy(Gaussian measurement, Func<Tensor> matrix) => HasFixedNoise && measurement.HasFixedNoise
        ? new LocallyOptimal(this, measurement, matrix).Proposal
        : throw new InputException("A Kalman update needs noise that never varies. Give both Gaussians a Covariance.");

    /// <inheritdoc/>
    public override Tensor Sample(Conditions given) => Place(Tensor.Normal(Dimension, given.Particles), given);

    /// <inheritdoc/>
    public override Draw SampleWithDensity(Conditions given)
    {
        Tensor noise = Tensor.Normal(Dimension, given.Particles);
        Factor factor = Factor(given);
        return new(factor.Colour(noise, Mean(given)), Fused.NormalLogDensity(noise, factor.LogDeterminant));
    }

    /// <inheritdoc/>
    public override Tensor LogDensity(Tensor value, Conditions given) => LogDensity(value, given, Factor(given));

    /// <inheritdoc/>
    public override Tensor LogMarginal(Tensor value, Tensor present, Conditions given) =>
        LogDensity(value, given, Factor(given).Marginal(present));

    internal Tensor Place(Tensor noise, Conditions given) => Factor(given).Colour(noise, Mean(given));

    internal Tensor Residual(Tensor value, Conditions given) => Angles.Offsets(value, Mean(given));

    private Tensor LogDensity(Tensor value, Conditions given, Factor factor) => factor.IsDiagonal && !Angles.Any
        ? Fused.DiagonalLogDensity(value, Mean(given), factor.Whitener, factor.LogDeterminant)
        : Fused.NormalLogDensity(factor.Whiten(Residual(value, given)), factor.LogDeterminant);
}
