using Spindrift.Equations;

namespace Spindrift;

/// <summary>
/// Limits that a state comes back to and rests on, as a full tank or a wall. A filter at a limit is certain of the state, so one
/// that was only come near is not known well enough.
/// </summary>
internal sealed class Bounds : ICandidate
{
    /// <summary>A limit must have been reached on so many separate occasions.</summary>
    private const int FewestVisits = 3;

    /// <summary>As shares of the state's range: on a limit, and well away from it.</summary>
    private const double On = 1e-5, Away = 0.1;

    public string Name => "bounded states";

    // A route that is merely repeated has limits too, and a later one may pass them.
    public double Margin => 0.05;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        if (fit.Draft is not { } draft)
            return null;
        Draft bounded = draft;
        foreach (string state in draft.Columns.States.Where(name => !draft.IsRotation(name)))
        {
            double[] values = [.. draft.Table[state].Where(double.IsFinite)];
            (double low, double high) = (values.Min(), values.Max());
            Equation equation = draft.Dynamics[state];
            (double, double) bounds = (
                Visits(values, low, high) >= FewestVisits ? low : equation.Bounds.Low,
                Visits(values, high, low) >= FewestVisits ? high : equation.Bounds.High);
            if (bounds != equation.Bounds && equation.Lines is null)
                bounded = bounded.With(Role.Dynamics, state, equation with { Bounds = bounds });
        }

        return fit.With(bounded);
    }

    private static int Visits(double[] values, double limit, double opposite)
    {
        (int visits, bool hasLeft) = (0, true);
        foreach (double distance in values.Select(value => (value - limit) / (opposite - limit)))
            (visits, hasLeft) = hasLeft && distance <= On ? (visits + 1, false) : (visits, hasLeft || distance > Away);
        return visits;
    }
}
