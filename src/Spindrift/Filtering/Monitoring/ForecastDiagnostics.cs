using static System.FormattableString;

namespace Spindrift;

/// <summary>Warns of forecasts that explode, or that leave the states that the model knows.</summary>
internal static class ForecastDiagnostics
{
    public static IEnumerable<string> Of(StateSpaceModel model, Estimates states)
    {
        int steps = states.Mean.Length;
        foreach (int state in Enumerable.Range(0, model.ReportedStates).Where(state => Explodes(model, states, state)).Take(1))
        {
            yield return Invariant($"the forecast of {model.StateName(state)} explodes: {steps:N0} steps ahead it is ")
                + Invariant($"{states.Mean[^1][state]:G3} +- {states.StandardDeviation[^1][state]:G3}, and growing ever faster. ")
                + "The dynamics are unstable. Forecast fewer steps, or train on longer data.";
        }

        if (Array.FindIndex(states.Health, health => health.Doubts.HasFlag(Doubts.OutsideRange)) is >= 0 and var first)
        {
            yield return Invariant($"{first + 1:N0} steps ahead the forecast leaves the training data's range, where the ")
                + "learned curves are guesses and networks fade. Trust it less from there, or train on data that covers it.";
        }
    }

    /// <summary>A trend grows by the same factor whenever the horizon doubles. An explosion squares that factor.</summary>
    private static bool Explodes(StateSpaceModel model, Estimates states, int state)
    {
        Scaling units = model.Units.States;
        double Size(int step) =>
            Math.Abs(states.Mean[step][state] - units.Offsets[state]) + states.StandardDeviation[step][state];
        int last = states.Mean.Length - 1;
        double late = Math.Log(Size(last) / Size(last / 2)), early = Math.Log(Size(last / 2) / Size(last / 4));
        return Size(last) > 10 * Size(0) && (late > 3 || (late > 1 && late > 1.6 * early && early > 0.3));
    }
}
