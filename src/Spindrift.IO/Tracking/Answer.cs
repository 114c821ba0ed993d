namespace Spindrift.IO;

/// <summary>What is believed at one row of a table, and where that row stands.</summary>
internal sealed record Answer(Band Band, double EffectiveSize, double LogLikelihood, StepHealth Health)
{
    public int Sequence { get; init; }

    /// <summary>Counted from 0 at the sequence's first row, with the steps that fill gaps.</summary>
    public long Step { get; init; }

    public long Line { get; init; }

    public string? Series { get; init; }

    public string? Time { get; init; }

    public double[]? Truth { get; init; }

    /// <summary>Whether the filter began here: at a sequence's first row, or a window's.</summary>
    public bool IsStart { get; init; }

    /// <summary>The covariance of each of <see cref="Details.Pairs"/>.</summary>
    public double[] Covariances { get; init; } = [];

    /// <summary>The particles, where they are to be written.</summary>
    public WeightedParticles? Cloud { get; init; }

    /// <summary>The state here on each of a smoother's paths.</summary>
    public double[][] Paths { get; init; } = [];

    /// <summary>Draws from the belief, where the report may show them.</summary>
    public CloudSample? Sample { get; init; }

    public static Answer Of(Sequence sequence, Estimates estimates, int step) =>
        new(Band.Of(estimates, step), estimates.EffectiveSampleSize[step], estimates.LogLikelihoods[step], estimates.Health[step])
        {
            Step = step,
            Truth = sequence.States?[step],
            IsStart = step == 0,
        };
}
