namespace Spindrift;

/// <summary>What the samplers share whose draws are not a differentiable function of noise.</summary>
internal static class Draws
{
    /// <summary>Whether sigma points are asking, for which <see cref="StandIn"/> serves in place of a draw.</summary>
    public static bool AreForMoments => Tape.Current.Random is GivenNoise { IsForMoments: true };

    /// <summary>Whether a trainer wants the draws' log-probabilities, through <see cref="AddScore"/>.</summary>
    public static bool AreScored => Tape.Current.DrawScore is not null;

    /// <summary>A Gaussian draw with these moments. A sigma point may lie where the variance is negative; it has none.</summary>
    public static Tensor StandIn(Tensor mean, Tensor variance, int particles) =>
        Tensor.MultiplyAdd(Tensor.Normal(variance.Rows, particles), variance.Detach().Relu().Sqrt(), mean);

    /// <summary>An invalid draw is NaN and its particle has no weight, so it adds nothing.</summary>
    public static void AddScore(Tensor logTerms) =>
        Tape.Current.DrawScore = Tape.Current.DrawScore! + (logTerms * Tensor.Less(PointMass.Impossible, logTerms)).SumRows();

    /// <summary>An argument with a row for each value, where it was given as one row for all.</summary>
    public static Tensor WithRows(this Tensor argument, int rows) =>
        argument.Rows == rows ? argument : argument + Tensor.Filled(rows, 1, 0);
}
