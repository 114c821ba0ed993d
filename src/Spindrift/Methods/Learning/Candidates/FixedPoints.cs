using Spindrift.Equations;

namespace Spindrift;

/// <summary>Readings that are a distance, its logarithm, or a bearing, to a fixed point whose place is fitted.</summary>
internal sealed class FixedPoints : ICandidate
{
    private const int MostPlaces = 5;

    /// <summary>The share of a reading's noise that a landmark must explain.</summary>
    private const double LeastGain = 0.04;

    public string Name => "distances and bearings to fitted points";

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        if (fit.Draft is not { } draft)
            return null;
        Draft richer = draft;
        foreach (string reading in draft.Readings.Except(draft.Linear.Measurement.Quaternion))
        {
            Equation? best = Places(draft).SelectMany(place => new LandmarkFit(draft, reading, place).Equations())
                .MinBy(equation => equation.Variance);
            if (best?.Variance < (1 - LeastGain) * draft.Measurement[reading].Variance)
                richer = richer.With(Role.Measurement, reading, best);
        }

        return fit.With(richer);
    }

    /// <summary>The sets of states that may be a position: two or three that stand side by side.</summary>
    private static IEnumerable<string[]> Places(Draft draft)
    {
        string[] plain = [.. draft.Columns.States.Where(name => !draft.IsRotation(name))];
        // Two of the commonest layouts are x, y, vx, vy and x, vx, y, vy, and there only the positions wander.
        string[] states = plain.Where(draft.Wanders).ToArray() is [_, _, ..] wandering ? wandering : plain;
        return (
            from first in Enumerable.Range(0, states.Length)
            from size in (int[])[2, 3]
            where first + size <= states.Length
            select states[first..(first + size)]).Take(MostPlaces);
    }
}
