using Spindrift.Equations;

namespace Spindrift;

/// <summary>Chooses and fits the terms of one part's equations.</summary>
/// <param name="draft">The model.</param>
/// <param name="role">The part.</param>
internal sealed class TermFit(Draft draft, Role role)
{
    /// <summary>
    /// A few passes through each place let a term learn one pass's errors by heart. So one that reads a wandering state must
    /// explain more than others, and far more where the equation would otherwise hold in any place.
    /// </summary>
    private const double WanderingPrice = 0.015, PlainWanderingPrice = 0.15;

    public FeatureLibrary Features { get; } = new(draft, role);

    /// <summary>The draft with the part's terms chosen anew, from products of at most so many features.</summary>
    public Draft Refitted(Feature[] features, int mostDegree) => draft.Outputs(role)
        .Where(output => !draft.Part(role)[output].IsFinal)
        .Aggregate(draft, (result, output) => result.With(role, output, Refitted(output, features, mostDegree)));

    /// <summary>An equation with the terms that best explain what its form leaves.</summary>
    public Equation Fitted(Equation equation, double[] unexplained, Feature[] features, int mostDegree)
    {
        // The noise of a change grows with its interval, as a random walk's does.
        double[] spans = role == Role.Dynamics ? draft.Table.Intervals : Array.ConvertAll(unexplained, _ => 1.0);
        bool isPlain = role == Role.Dynamics || equation is { Form: not "0", Parameters: [] };
        var choice = new TermChoice(features, mostDegree)
        {
            Start = [.. equation.Terms.Select(each => each.Term)],
            WanderingPrice = isPlain ? PlainWanderingPrice : WanderingPrice,
        };
        (var terms, double[] errors) = SparseRegression.Fit(Series.Zip(unexplained, spans, (sum, by) => sum / by), spans, choice);
        return (equation with { Terms = terms }).WithErrors(Series.Zip(errors, spans, (error, by) => error * Math.Sqrt(by)));
    }

    private Equation Refitted(string output, Feature[] features, int mostDegree)
    {
        Equation equation = draft.Part(role)[output];
        double[] left = Unexplained(output, equation);
        // No sum of terms is the same for q and -q.
        if (draft.Quaternion(role).Contains(output))
            return (equation with { Terms = [] }).WithErrors(left);
        equation = Fitted(equation, left, features, mostDegree);
        bool isCurved = equation.Terms.Any(each => each.Term is { IsLinear: false, States: not [] });
        return role == Role.Dynamics && isCurved && !draft.IsRotation(output) && !draft.Wanders(output)
            ? equation with { Bounds = FarBounds(output) }
            : equation;
    }

    /// <summary>Products of states can explode beyond the data, so what they move stays within three times its range.</summary>
    private (double, double) FarBounds(string state)
    {
        double[] values = Series.Sorted(draft.Table[state]);
        double range = values[^1] - values[0], unit = Math.Pow(10, Math.Floor(Math.Log10(range)));
        return (Math.Floor((values[0] - range) / unit) * unit, Math.Ceiling((values[^1] + range) / unit) * unit);
    }

    private double[] Unexplained(string output, Equation equation)
    {
        RowTable inputs = Features.Rows;
        double[] values = draft.Table[output], form = inputs.Evaluate(equation.Form, equation.Parameters);
        if (draft.Quaternion(role).Contains(output))
        {
            double Agreement(int row) => draft.Quaternion(role)
                .Zip(draft.Columns.Quaternion, (own, state) => draft.Table[own][row] * inputs[state][row]).Sum();
            values = [.. values.Select((value, row) => Agreement(row) < 0 ? -value : value)];
        }

        return Series.Unrolled(Series.Zip(values, form, (value, mean) => value - mean), draft.PeriodOf(output));
    }
}
