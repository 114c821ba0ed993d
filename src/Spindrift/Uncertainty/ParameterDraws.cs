using MathNet.Numerics.Statistics;

namespace Spindrift;

/// <summary>The posterior of one value, in the user's units.</summary>
public sealed class SampledParameter
{
    internal SampledParameter(string name, double[][] chains)
    {
        (Name, Chains) = (name, chains);
        double[] all = [.. chains.SelectMany(chain => chain).Order()];
        (Mean, StandardDeviation) = all.MeanStandardDeviation();
        (Lower, Median, Upper) = (Quantile(0.05), Quantile(0.5), Quantile(0.95));
        (RHat, EffectiveSize) = (ChainDiagnostics.RHat(chains), ChainDiagnostics.EffectiveSize(chains));

        double Quantile(double level) => SortedArrayStatistics.Quantile(all, level);
    }

    /// <inheritdoc cref="ParameterEstimate.Name"/>
    public string Name { get; }

    /// <summary>The draws after warm-up, by chain and then step.</summary>
    public double[][] Chains { get; }

    /// <summary>The median.</summary>
    public double Median { get; }

    /// <summary>The 5% quantile.</summary>
    public double Lower { get; }

    /// <summary>The 95% quantile.</summary>
    public double Upper { get; }

    /// <summary>The mean.</summary>
    public double Mean { get; }

    /// <summary>The standard deviation.</summary>
    public double StandardDeviation { get; }

    /// <summary>The rank-normalised split R-hat. It is near 1 where the chains agree, and NaN where none ever moved.</summary>
    public double RHat { get; }

    /// <summary>How many independent draws all the chains are worth, for the bulk of the distribution.</summary>
    public double EffectiveSize { get; }
}

/// <summary>Draws from the posterior of a model's learned values.</summary>
public sealed record ParameterDraws
{
    internal ParameterDraws(IReadOnlyList<SampledParameter> parameters) => Parameters = parameters;

    /// <summary>One for each learned value. Draws of the same chain and step belong together.</summary>
    public IReadOnlyList<SampledParameter> Parameters { get; }

    /// <summary>The share of proposals after warm-up that were accepted.</summary>
    public double Acceptance { get; internal init; }

    /// <summary>The particles behind each likelihood; null where it was exact.</summary>
    public int? Particles { get; internal init; }

    /// <summary>The standard deviation of the log-likelihood near the centre of the posterior.</summary>
    public double LogLikelihoodDeviation { get; internal init; }

    /// <summary>What the user should know, in plain words.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>Whether it was cancelled. The chains are then shorter than asked.</summary>
    public bool WasCancelled { get; internal init; }

    internal bool UsedTrueStates { get; init; }

    /// <summary>The parameter of that name.</summary>
    public SampledParameter this[string name] => Parameters.Single(parameter => parameter.Name == name);
}
