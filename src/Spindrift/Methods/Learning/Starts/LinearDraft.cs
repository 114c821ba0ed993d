using Spindrift.Equations;

namespace Spindrift;

/// <summary>The linear start as equations, for the candidates to add to.</summary>
internal static class LinearDraft
{
    /// <summary>Past so many states and actions, or readings, equations would be too long to read and too slow to find.</summary>
    private const int MostInputs = 24, MostReadings = 96;

    /// <summary>Null if the model is too large for equations, or its columns' names cannot stand in them.</summary>
    public static Draft? Of(SpecifiedModel linear, Corpus rows)
    {
        Columns columns = linear.Columns;
        string[] inputs = [.. columns.States, .. columns.Actions], all = [.. inputs, .. columns.Observations];
        if (inputs.Length > MostInputs || columns.Observations.Count > MostReadings || all.Distinct().Count() < all.Length
            || all.Any(name => name.Length == 0 || name.AsSpan().ContainsAny("`{\r\n")))
        {
            return null;
        }

        var draft = new Draft(linear.Specification, linear.Units, RowTable.Of(rows, columns));
        return Written(Written(draft, Role.Dynamics, EquationTokens.Quoted), Role.Measurement, name => Plain(draft, name));
    }

    /// <summary>Each equation starts with every linear term, and loses those that it can do without.</summary>
    private static Draft Written(Draft draft, Role role, Func<string, string> form)
    {
        Feature[] terms = new FeatureLibrary(draft, role).Linear();
        Draft dense = draft.Outputs(role).Aggregate(draft, (result, output) =>
            result.With(role, output, new(form(output)) { Terms = [.. terms.Select(term => (term, 0.0))] }));
        return new TermFit(dense, role).Refitted(terms, mostDegree: 1);
    }

    /// <summary>The states that the linear start found a sensor to read as they are.</summary>
    private static string Plain(Draft draft, string reading)
    {
        int column = draft.Columns.Observations.ToList().IndexOf(reading);
        IEnumerable<string> terms =
            from state in draft.Columns.States
            let slope = Math.Round(draft.Linear.Measurement.Matrix![column, draft.RowOf(state)], 9)
            where slope != 0 && (draft.IsRotation(state) || (draft.Wanders(state) && double.IsInteger(slope)))
            select (slope == 1 ? "" : $"{Equation.Number(slope)} * ") + EquationTokens.Quoted(state);
        return string.Join(" + ", terms.DefaultIfEmpty("0"));
    }
}
