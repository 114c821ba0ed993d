using System.Collections.Immutable;
using Spindrift.Equations;

namespace Spindrift;

/// <summary>
/// A bounded sample of the training data as named columns, with NaN for what is missing. Every process of a team holds the
/// same one, so whatever is found in it needs no more messages.
/// </summary>
internal sealed class RowTable
{
    private const int MostRows = 20_000, LongestRun = 6000;

    private readonly Sequence[] runs;
    private readonly ImmutableDictionary<string, double[]> columns;

    private RowTable(Sequence[] runs, ImmutableDictionary<string, double[]> columns, double[] intervals) =>
        (this.runs, this.columns, Intervals) = (runs, columns, intervals);

    public int Count => Intervals.Length;

    /// <summary>The time steps since the row before; NaN where a run begins, or the gap is too odd to learn from.</summary>
    public double[] Intervals { get; }

    public IReadOnlyList<Sequence> Runs => runs;

    public int LongestLength => runs.Max(run => run.Length);

    public double[] this[string name] => columns[name];

    public static RowTable Of(Corpus corpus, Columns names)
    {
        Corpus sample = corpus.Steps <= MostRows ? corpus : corpus.Sample(LongestRun, MostRows);
        return Of(names, sample.Gathered(names.States.Count, names.Observations.Count, names.Actions.Count));
    }

    public static RowTable Of(Columns names, params Sequence[] runs)
    {
        IEnumerable<KeyValuePair<string, double[]>> Named(IReadOnlyList<string> group, Func<Sequence, double[][]?> rows) =>
            group.Select((name, column) => KeyValuePair.Create(name, Joined(runs, run =>
                Enumerable.Range(0, run.Length).Select(step => Cell(rows(run)?[step], column)))));
        return new(
            runs,
            ImmutableDictionary.Create<string, double[]>()
                .SetItems(Named(names.Observations, run => run.Observations))
                .SetItems(Named(names.Actions, run => run.Actions))
                .SetItems(Named(names.States, run => run.States)),
            Joined(runs, run => Enumerable.Range(0, run.Length).Select(step =>
                step > 0 && run.IntervalAt(step) is >= 0.05 and <= 10 ? run.IntervalAt(step) : double.NaN)));
    }

    public bool Has(string name) => columns.ContainsKey(name);

    /// <summary>A column that is computed run by run.</summary>
    public T[] Compute<T>(Func<Sequence, T[]> values) => [.. runs.SelectMany(values)];

    public RowTable With(string name, double[] values) => new(runs, columns.SetItem(name, values), Intervals);

    public RowTable Without(IEnumerable<string> names) => new(runs, columns.RemoveRange(names), Intervals);

    /// <summary>The table as the dynamics see it: these columns have the values of the row before.</summary>
    public RowTable Before(IEnumerable<string> states) =>
        states.Aggregate(this, (table, name) => table.With(name, Earlier(this[name])));

    /// <summary>Each row's value in the row before it.</summary>
    public double[] Earlier(double[] values) =>
        [.. values.Select((_, row) => double.IsNaN(Intervals[row]) ? double.NaN : values[row - 1])];

    public double[] Evaluate(string expression, params IReadOnlyList<ParameterSpecification> parameters) =>
        Compile(expression, parameters)([.. parameters.SelectMany(parameter => parameter.Values)]);

    /// <summary>An expression's value on each row, as a function of its parameters' values laid end to end.</summary>
    public Func<double[], double[]> Compile(string expression, IReadOnlyList<ParameterSpecification> parameters)
    {
        var source = new EquationText("a proposed term", expression);
        var scope = new Scope(source, new(parameters));
        string[] names = [.. columns.Keys];
        scope.Values["pi"] = Math.PI;
        foreach ((int row, string name) in names.Index())
            scope.Values[name] = new Term.Input(row);
        var formula = new Formula([scope.Resolve(EquationParser.ParseExpression(source))]);
        Lanes inputs = new Lanes().Resize(formula.Inputs.DefaultIfEmpty().Max() + 1, Count), outputs = new();
        foreach (int row in formula.Inputs)
            this[names[row]].CopyTo(inputs.Row(row));
        return values =>
        {
            formula.Evaluate(inputs, values, outputs);
            return outputs.Row(0).ToArray();
        };
    }

    /// <summary>Some of the rows, which no longer follow one another.</summary>
    public RowTable Pick(int[] rows) => new(
        [],
        columns.ToImmutableDictionary(column => column.Key, column => Array.ConvertAll(rows, row => column.Value[row])),
        Array.ConvertAll(rows, _ => double.NaN));

    private static double Cell(double[]? row, int column) => column < row?.Length ? row[column] : double.NaN;

    private static double[] Joined(Sequence[] runs, Func<Sequence, IEnumerable<double>> values) => [.. runs.SelectMany(values)];
}
