using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>What to doubt in a posterior's draws.</summary>
internal static class SamplingWarnings
{
    private const double MostRHat = 1.05, FewestEffective = 100, MostNoise = 2;

    /// <summary>A tail that stays within so many nats of the draws holds more mass than they do, if it never ends.</summary>
    private const double Plateau = 4;

    private const double Underflow = -30;

    public static IEnumerable<string> Of(ParameterDraws draws, FreeValues free)
    {
        if (Named(parameter => !(parameter.RHat <= MostRHat)) is { Length: > 0 } unmixed)
        {
            yield return $"The chains disagree about {unmixed} (R-hat above {MostRHat}), so do not trust the intervals. "
                + "Give more warm-up and draws, or priors.";
        }
        else if (Named(parameter => parameter.EffectiveSize < FewestEffective) is { Length: > 0 } thin)
        {
            yield return $"The draws of {thin} are worth fewer than {FewestEffective} independent ones. Give more draws.";
        }

        if (draws.LogLikelihoodDeviation > MostNoise)
        {
            string noise = double.IsFinite(draws.LogLikelihoodDeviation)
                ? $"has a standard deviation of {draws.LogLikelihoodDeviation:F1}"
                : "sometimes finds the data impossible";
            yield return $"With {draws.Particles} particles the log-likelihood {noise}, so chains stick. Give more particles.";
        }

        if (free.HoldsOthers)
            yield return "Networks and flows are held fixed, so the true intervals are wider.";
        if (free.Model.Persistence != 1)
            yield return "The model's persistence tempers its readings, so its likelihood and this posterior are approximate.";

        string Named(Func<SampledParameter, bool> isDoubted) =>
            StandardErrors.Listed(draws.Parameters.Where(isDoubted).Select(parameter => parameter.Name));
    }

    /// <summary>Looks far beyond the draws along each entry, for a density that has not fallen.</summary>
    public static IEnumerable<string> OfImproper(LogPosterior target, List<Vector<double>> points)
    {
        FreeValues free = target.Free;
        SortedSet<int> open = [];
        double usual = points.Where((_, step) => step % (points.Count / 10) == 0).Average(target.At);
        for (int entry = 0; entry < free.Count && double.IsFinite(usual); entry++)
        {
            Vector<double> low = points.MinBy(point => point[entry])!, high = points.MaxBy(point => point[entry])!;
            Vector<double> step = free.Axis(entry, Math.Max(high[entry] - low[entry], 4 * free.Spans[entry]));
            // A logarithm that has spread to where float32 underflows is stopped by that alone.
            bool hasUnderflowed = low[entry] < Underflow && high[entry] > Underflow / 2
                && target.At(low - step) is double.NegativeInfinity;
            if (hasUnderflowed || IsLevel(low - step) || IsLevel(high + step))
            {
                Vector<double> change = free.ValuesAt(high + step) - free.ValuesAt(high);
                open.UnionWith(Enumerable.Range(0, change.Count).Where(index => change[index] != 0));
            }
        }

        return open.Count == 0 ? [] :
        [
            $"The posterior of {StandardErrors.Listed(open.Select(index => free.Names[index]))} seems improper: it does not fall "
                + "off far from the draws, so the intervals mean little. Give a prior, or fix the value.",
        ];

        bool IsLevel(Vector<double> point) => target.At(point) > usual - Plateau;
    }
}
