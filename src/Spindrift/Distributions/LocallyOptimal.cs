namespace Spindrift;

/// <summary>
/// p(state | previous, observation) for a Gaussian prior and a linear-Gaussian measurement: the proposal whose weights
/// vary least. For a nonlinear measurement it uses the true innovation with the linear part's gain.
/// </summary>
internal sealed class LocallyOptimal(Gaussian prior, Gaussian measurement, Func<Tensor> matrix, float persistence = 1)
    : Distribution(prior.Dimension)
{
    private readonly object innovationKey = new(), meanKey = new();

    /// <summary>The measurement's slope at each step, in place of the matrix, where it has no linear part.</summary>
    public Func<Conditions, Tensor>? Slope { get; init; }

    /// <summary>The same as a Gaussian, for flows to stand on, or where the prior is only the base of the dynamics.</summary>
    public Gaussian Proposal => new(prior.Dimension, Mean, given => Update(given).Posterior, prior.Angles);

    public override Tensor Sample(Conditions given) => SampleWithDensity(given).Value;

    public override Tensor LogDensity(Tensor value, Conditions given)
    {
        Factor posterior = Update(given).Posterior;
        return Fused.NormalLogDensity(posterior.Whiten(prior.Angles.Offsets(value, Mean(given))), posterior.LogDeterminant);
    }

    /// <summary>Draws the prior's own noise, whose density keeps its digits however thin that noise is.</summary>
    public override Draw SampleWithDensity(Conditions given)
    {
        GaussianUpdate update = Update(given);
        Tensor standard = Tensor.Normal(Dimension, given.Particles);
        Tensor noise = Tensor.Dense(update.NoiseScale, standard, update.NoiseGain.Times(Innovation(given)));
        return new(prior.Place(noise, given), Fused.NormalLogDensity(standard, update.Posterior.LogDeterminant))
        {
            PriorLogDensity = Fused.NormalLogDensity(noise, prior.Factor(given).LogDeterminant),
        };
    }

    /// <summary>The observation minus what the prior's mean predicts, zero where it is missing.</summary>
    public Tensor Innovation(Conditions given) =>
        Tape.Current.Recall(innovationKey, given.Observation, (self: this, given), static c => c.self.ComputeInnovation(c.given));

    private Tensor Mean(Conditions given) =>
        Tape.Current.Recall(meanKey, given.Observation, (self: this, given), static c => c.self.ComputeMean(c.given));

    private GaussianUpdate Update(Conditions given) => given.Present is not null || given.Interval != 1 || Slope is not null
        ? Tape.Current.Recall(this, given.Observation, (self: this, given), static c => c.self.ComputeUpdate(c.given))
        : Tape.Current.Once(this, (self: this, given), static c => c.self.ComputeUpdate(c.given));

    private Tensor ComputeInnovation(Conditions given)
    {
        Tensor innovation = measurement.Residual(given.Observation, given with { State = prior.Mean(given) });
        return given.Present is { } present ? innovation * present : innovation;
    }

    private Tensor ComputeMean(Conditions given) => Tensor.Dense(Update(given).Gain, Innovation(given), prior.Mean(given));

    private GaussianUpdate ComputeUpdate(Conditions given)
    {
        Factor noise = measurement.Factor(given);
        noise = given.Present is { } present ? noise.Marginal(present) : noise;
        Tensor slope = Slope?.Invoke(given) ?? matrix();
        return (slope.Rows, slope.Columns) == (measurement.Dimension, Dimension)
            ? GaussianUpdate.Of(prior.Factor(given), slope, Tempered(noise))
            : throw new InputException($"The proposal's matrix is {slope.Shape}. Make it {measurement.Dimension} x {Dimension}.");
    }

    private Factor Tempered(Factor noise) => noise with { Whitener = noise.Whitener / MathF.Sqrt(persistence) };
}
