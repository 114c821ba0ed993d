namespace Spindrift;

/// <summary>
/// p(state | previous, observation) for a Gaussian prior and a linear-Gaussian measurement: the proposal whose weights
/// vary least. For a nonlinear measurement it uses the true innovation with the linear part's gain.
/// </summary>
internal sealed class LocallyOptimal(Gaussian prior, Gaussian measurement, Func<Tensor> matrix, float persistence = 1)
{
    private readonly object innovationKey = new(), meanKey = new();

    public Gaussian Proposal => new(prior.Dimension, Mean, given => Update(given).Posterior, prior.Angles);

    /// <summary>The observation minus what the prior's mean predicts, zero where it is missing.</summary>
    public Tensor Innovation(Conditions given) =>
        Tape.Current.Recall(innovationKey, given.Observation, (self: this, given), static c => c.self.ComputeInnovation(c.given));

    private Tensor Mean(Conditions given) =>
        Tape.Current.Recall(meanKey, given.Observation, (self: this, given), static c => c.self.ComputeMean(c.given));

    private GaussianUpdate Update(Conditions given) => given.Present is { } present
        ? Tape.Current.Recall(this, present, (self: this, given), static c => c.self.ComputeUpdate(c.given))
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
        return GaussianUpdate.Of(prior.Factor(given), matrix(), Tempered(noise));
    }

    private Factor Tempered(Factor noise) => noise with { Whitener = noise.Whitener / MathF.Sqrt(persistence) };
}
