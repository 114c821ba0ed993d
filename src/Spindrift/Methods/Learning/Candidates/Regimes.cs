using Spindrift.Equations;

namespace Spindrift;

/// <summary>States that take a few values, such as a gear or an operating mode, as Markov chains.</summary>
internal sealed class Regimes : ICandidate
{
    private const int MostValues = 8;

    public string Name => "states that take a few values";

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        if (fit.Draft is not { } draft)
            return null;
        Draft richer = draft;
        foreach (string state in draft.Columns.States.Where(name => !draft.IsRotation(name)))
        {
            double[] values = [.. Series.Sorted(draft.Table[state]).Distinct().Take(MostValues + 1)];
            if (values.Length is > 1 and <= MostValues)
                richer = WithChain(richer, state, values);
        }

        return fit.With(richer);
    }

    private static Draft WithChain(Draft draft, string state, double[] values)
    {
        double[] now = draft.Table[state], before = draft.Table.Earlier(now);
        // Half a count each keeps a change possible that the data happens to lack.
        double[] chances = [.. values.SelectMany(from => values.Select(to =>
            (0.5 + now.Where((value, row) => value == to && before[row] == from).Count())
            / (0.5 * values.Length + now.Where((value, row) => double.IsFinite(value) && before[row] == from).Count())))];
        string table = draft.NameFor(state, "chance"), name = EquationTokens.Quoted(state);
        var transitions = new ParameterSpecification(table, chances)
        {
            Shape = [values.Length, values.Length],
            At = [values, values],
            Min = 0,
        };

        string Draw(string target, IEnumerable<string> weights)
        {
            string draw = $"categorical({string.Join(", ", weights)})", index = draft.NameFor(state, "index");
            IEnumerable<string> picks = values.Select((value, at) => $"{Equation.Number(value)} * ({index} == {at})");
            return values.Index().All(each => each.Index == each.Item)
                ? $"{target} ~ {draw}"
                : $"{index} ~ {draw}; {target} = {string.Join(" + ", picks)}";
        }

        // Over an interval, the chance of a change is in proportion to its length until it is sure.
        string next = Draw($"{name}'", values.Select(value => Equation.Number(value)).Select(value =>
            $"max({table}({name}, {value}) * {draft.Steps} + ({name} == {value}) * (1 - {draft.Steps}), 0)"));
        string first = Draw(name, values.Select(value => $"{now.Count(each => each == value)}"));
        return draft.With(Role.Dynamics, state, new("0") { IsFinal = true, Lines = next, Parameters = [transitions] }) with
        {
            InitialLines = draft.InitialLines.SetItem(state, first),
        };
    }
}
