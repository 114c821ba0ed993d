using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>
/// One chain of pseudo-marginal Metropolis-Hastings. It keeps the estimate of the likelihood that it accepted, and never draws
/// it again: that is what makes a noisy, unbiased estimate give the exact posterior (Andrieu, Doucet and Holenstein, 2010).
/// </summary>
internal sealed class MetropolisChain(LogPosterior target, ulong seed)
{
    private readonly RandomSource random = new(seed);
    private Vector<double> point = null!;
    private double height;

    public LogPosterior Target => target;

    /// <summary>The point after each step. A rejection repeats the same object.</summary>
    public List<Vector<double>> Points { get; } = [];

    /// <summary>Starts twice as far out as the posterior is thought to reach, or nearer where that is impossible.</summary>
    public void Start(MetropolisProposal proposal)
    {
        height = double.NegativeInfinity;
        for (int attempt = 0; attempt < 30 && !double.IsFinite(height); attempt++)
            height = target.At(point = proposal.Mean + proposal.Step(random) * (2 * Math.Pow(0.7, attempt)));
        if (!double.IsFinite(height))
        {
            throw new InputException("The data is impossible under the model's present values, or under its prior. "
                + "Train the model first, or give more particles (--particles).");
        }
    }

    /// <summary>Estimates the likelihood afresh, so that a lucky estimate cannot hold the chain. For warm-up only.</summary>
    public void Refresh() => height = target.At(point) is var again && double.IsFinite(again) ? again : height;

    public void Step(MetropolisProposal proposal)
    {
        (Vector<double> next, double logRatio) = proposal.Propose(point, random);
        double there = target.At(next);
        if (Math.Log(1 - random.NextUniform()) < there - height + logRatio)
            (point, height) = (next, there);
        Points.Add(point);
    }
}
