namespace Spindrift;

/// <summary>Beliefs about a whole sequence, indexed by step and then coordinate, in the user's units.</summary>
public sealed class Estimates
{
    private readonly HashSet<int> beginnings = [];

    internal Estimates(int steps)
    {
        Mean = new double[steps][];
        StandardDeviation = new double[steps][];
        Lower = new double[steps][];
        Upper = new double[steps][];
        EffectiveSampleSize = new double[steps];
        LogLikelihoods = new double[steps];
        Faults = new Fault[steps];
        Health = new StepHealth[steps];
    }

    /// <summary>The means.</summary>
    public double[][] Mean { get; }

    /// <summary>The standard deviations.</summary>
    public double[][] StandardDeviation { get; }

    /// <summary>The 5% quantiles.</summary>
    public double[][] Lower { get; }

    /// <summary>The 95% quantiles.</summary>
    public double[][] Upper { get; }

    /// <summary>The filter's effective sample size at each step.</summary>
    public double[] EffectiveSampleSize { get; }

    /// <summary>log p(observation | earlier ones) at each step.</summary>
    public double[] LogLikelihoods { get; }

    /// <summary>What went wrong at each step, if anything.</summary>
    public Fault[] Faults { get; }

    /// <summary>The log-likelihood of the whole sequence.</summary>
    public double LogLikelihood => LogLikelihoods.Sum();

    /// <summary>What to doubt in these estimates, in plain words and each with its remedy.</summary>
    public IReadOnlyList<string> Warnings { get; internal set; } = [];

    internal StepHealth[] Health { get; }

    /// <summary>Whether a smoother must not carry the next step's belief back to this one.</summary>
    internal bool EndsStretch(int step) =>
        beginnings.Contains(step + 1) || Faults[step] == Fault.Lost || Faults[step + 1] == Fault.Lost;

    internal void Set(int step, Estimate estimate, bool quantiles = true)
    {
        Set(step, estimate.Belief, quantiles);
        EffectiveSampleSize[step] = estimate.EffectiveSampleSize;
        LogLikelihoods[step] = estimate.LogLikelihood;
        (Faults[step], Health[step]) = (estimate.Fault, estimate.Health);
        if (estimate.BeganAnew)
            beginnings.Add(step);
    }

    internal void Set(int step, Belief belief, bool quantiles = true)
    {
        (Mean[step], StandardDeviation[step]) = ([.. belief.Mean], [.. belief.Deviation]);
        double[] Quantiles(double level) => quantiles ? [.. belief.Mean.Select((_, row) => belief.Quantile(row, level))] : [];
        (Lower[step], Upper[step]) = (Quantiles(0.05), Quantiles(0.95));
    }
}
