using Spindrift.Equations;

namespace Spindrift;

/// <summary>The features that one part's equations can be made of.</summary>
/// <param name="draft">The model.</param>
/// <param name="role">The part.</param>
internal sealed class FeatureLibrary(Draft draft, Role role)
{
    private const int MostHinged = 4;

    private static readonly double[] KnotShares = [0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.96];

    public RowTable Rows { get; } = draft.Inputs(role);

    private IEnumerable<string> PlainStates => draft.States.Where(name => !draft.IsRotation(name) && !draft.IsUnfitted(name));

    /// <summary>What a linear model reads.</summary>
    public Feature[] Linear() => [.. PlainStates.Select(Itself), .. role == Role.Dynamics ? Actions() : []];

    /// <summary>The actions. Where steps are uneven, one may also count what happened in the step, and not a rate.</summary>
    public Feature[] Actions()
    {
        Feature[] rates = [.. draft.Columns.Actions.Select(Itself)];
        return role == Role.Measurement || Rows.Intervals.All(interval => interval is 1 or double.NaN) ? rates :
        [
            .. rates,
            .. draft.Columns.Actions.Select(name =>
                new Feature([$"({Quoted(name)} / {draft.Steps})"], Series.Zip(Rows[name], Rows.Intervals, (a, b) => a / b))),
        ];
    }

    /// <summary>
    /// States, actions, sines and cosines, and the products of a quaternion's parts, which are the same for -q.
    /// </summary>
    public Feature[] Smooth()
    {
        string[] parts = [.. draft.Columns.Quaternion.Select(Quoted)];
        return
        [
            .. PlainStates.Select(Itself),
            .. Actions(),
            .. from name in draft.Columns.States
               where draft.PeriodOf(name) > 0 || MayBeAngle(name)
               from function in (string[])["cos", "sin"]
               select Reading(name, Written($"{function}({draft.Radians(name)})")),
            .. from first in parts.Index()
               from second in parts.Skip(Math.Max(1, first.Index))
               select Written(first.Item).Times(Written(second)) with { Degree = 1 },
        ];
    }

    /// <summary>Bends in the states, at knots where the data lies, and in the actions at zero.</summary>
    public Feature[] Hinges()
    {
        string[] states = [.. PlainStates.Intersect(draft.Columns.States)];
        return
        [
            .. from name in states.Length <= MostHinged ? states : []
               let sorted = Series.Sorted(Rows[name])
               let digit = draft.ScaleOf(name) / 100
               from knot in KnotShares.Select(share => Math.Round(Series.Quantile(sorted, share) / digit) * digit).Distinct()
               from function in (string[])["min", "max"]
               let hinge = Written($"{function}({Equation.Minus(Quoted(name), knot)}, 0)")
               select Reading(name, hinge) with { Hinges = 1 },
            .. from name in draft.Columns.Actions
               where Rows[name].Any(value => value < 0) && Rows[name].Any(value => value > 0)
               select Written($"abs({Quoted(name)})") with { Hinges = 1 },
        ];
    }

    private static string Quoted(string name) => EquationTokens.Quoted(name);

    private Feature Written(string text) => new([text], Rows.Evaluate(text));

    private Feature Itself(string name) => Reading(name, Written(draft.Centred(name))) with { IsLinear = true };

    private Feature Reading(string name, Feature feature) =>
        !draft.Columns.States.Contains(name) || draft.IsRotation(name) ? feature : feature with
        {
            States = [name],
            Wanders = draft.Wanders(name),
        };

    /// <summary>An angle that swings and never wraps need not have been declared.</summary>
    private bool MayBeAngle(string name) => !draft.IsRotation(name) && draft.ScaleOf(name) is >= 0.2 and <= 10;
}
