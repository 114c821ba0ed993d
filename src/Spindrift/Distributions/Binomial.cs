using Spindrift.Autodiff.Kernels;

namespace Spindrift;

/// <summary>Independent counts of successes. Draws pass no gradient along their values.</summary>
/// <param name="dimension">How many counts.</param>
/// <param name="trials">The trials of each. Draws round them; the density is smooth between whole numbers.</param>
/// <param name="chance">The chance that a trial succeeds.</param>
public sealed class Binomial(int dimension, Func<Conditions, Tensor> trials, Func<Conditions, Tensor> chance)
    : Distribution(dimension)
{
    /// <inheritdoc/>
    public override Tensor Sample(Conditions given) => Draw(trials(given).WithRows(Dimension), chance(given), given.Particles);

    /// <inheritdoc/>
    public override Tensor LogDensity(Tensor value, Conditions given) =>
        LogTerms(value, trials(given), chance(given)).SumRows();

    /// <inheritdoc/>
    public override Tensor LogMarginal(Tensor value, Tensor present, Conditions given) =>
        (LogTerms(value, trials(given), chance(given)) * present).SumRows();

    internal static Tensor Draw(Tensor trials, Tensor chance, int particles)
    {
        if (Draws.AreForMoments)
            return Draws.StandIn(trials * chance, trials * chance * (1f - chance), particles);
        Tensor counts = Tensor.SampleBinomial(trials, chance, particles);
        if (Draws.AreScored)
            Draws.AddScore(LogTerms(counts, Tensor.Max(trials, counts), chance));
        return counts;
    }

    internal static Tensor LogTerms(Tensor value, Tensor trials, Tensor chance) => Tensor.Zip<BinomialLaw>(value, trials, chance);
}
