using Spindrift.Equations;

namespace Spindrift;

/// <summary>Each state's last change as a hidden state, for things that keep moving as they were.</summary>
internal sealed class Velocities : ICandidate
{
    private const int MostStates = 12;

    public string Name => "hidden velocities";

    // They also help a model that is merely too linear, and would then only slow what follows.
    public double Margin => 0.04;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        if (fit.Draft is not { } draft)
            return null;
        // A quaternion's change depends on its sign.
        string[] moving =
            [.. draft.Columns.States.Except(draft.Columns.Quaternion).Where(name => Series.Lasts(draft.Dynamics[name].Errors))];
        if (moving.Length is 0 or > MostStates)
            return null;
        var terms = new TermFit(moving.Aggregate(draft, WithChange), Role.Dynamics);
        if (fit.Model.Specification.HasEquations)
            return fit.With(terms.Refitted(terms.Features.Smooth(), mostDegree: 3));

        // A linear model stays one, so that it is filtered exactly.
        Draft wider = terms.Refitted(terms.Features.Linear(), mostDegree: 1);
        Fitter widened = fitter.Map(wider.Widened);
        ModelSpecification names = draft.Linear with { HiddenStates = [.. wider.Hidden.Select(state => state.Name)] };
        return RowFit.IsPossible(widened.Training, names)
            ? fit with { Model = KalmanStart.Fit(widened, names), Draft = wider }
            : null;
    }

    private static Draft WithChange(Draft draft, string state)
    {
        int row = draft.RowOf(state);
        AngleRows angles = draft.Linear.StateAngles;
        double[] Changes(Sequence run) => [.. Enumerable.Range(0, run.Length).Select(step =>
            step == 0 || run.States is null || run.IntervalAt(step) == 0 ? double.NaN
            : angles.WrapInUserUnits(row, run.States[step][row] - run.States[step - 1][row]) / run.IntervalAt(step))];
        string name = draft.NameFor(state, "change");
        return draft.With(new HiddenState(name, Changes), new(name));
    }
}
