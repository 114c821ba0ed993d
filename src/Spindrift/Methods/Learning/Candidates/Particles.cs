namespace Spindrift;

/// <summary>The particle filter in place of the Gaussian one, for beliefs that are bent or have several modes.</summary>
internal sealed class Particles : ICandidate
{
    public string Name => "a particle filter";

    public double Margin => 0.02;

    public bool IsCostly => true;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter) => fit.Model.Specification.Filter == FilterKind.Gaussian
        ? fit with { Tuning = fit.Tuning with { Filter = FilterKind.Particle } }
        : null;
}
