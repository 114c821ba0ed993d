using System.Text;
using System.Text.RegularExpressions;
using MathNet.Numerics.LinearAlgebra;
using Spindrift.Equations;

namespace Spindrift;

/// <summary>Gathers the states, parameters and lines of a time-series model, and builds it.</summary>
/// <param name="names">The columns.</param>
/// <param name="data">The rows that it is for.</param>
internal sealed partial class SeriesEquations(ModelSpecification names, Corpus data)
{
    private readonly List<(string Name, double Centre, double Scale)> states = [];
    private readonly List<ParameterSpecification> parameters = [];
    private readonly List<string> descriptions = [];
    private readonly StringBuilder initial = new(), dynamics = new(), measurement = new();

    public Columns Columns => names.Columns;

    public Scaling Actions { get; } = Survey.ScalingOf(data, names.Columns.Actions.Count, run => run.Actions?.Skip(1) ?? []);

    /// <summary>What the dynamics call an interval's length in steps.</summary>
    public string Steps => Columns.TimeStep is > 0 and not 1 ? Unused("steps") : "dt";

    [GeneratedRegex(@"[^A-Za-z0-9_]+")]
    private static partial Regex Signs { get; }

    /// <summary>What a column's component is called. It is the same in a model of that column alone.</summary>
    public string Name(string column, string component)
    {
        string stem = Signs.Replace(Columns.Observations.Count == 1 ? component : $"{column}_{component}", "_");
        string name = stem.Length > 50 || char.IsDigit(stem[0]) ? $"_{stem[Math.Max(0, stem.Length - 50)..]}" : stem;
        if (Columns.Observations.Count > 1 && !name.StartsWith(column + "_", StringComparison.Ordinal))
            name += $"_{Columns.Observations.ToList().IndexOf(column) + 1}";
        return Unused(name);
    }

    public string Parameter(ParameterSpecification parameter)
    {
        parameters.Add(parameter);
        return parameter.Name;
    }

    /// <param name="name">What it is called.</param>
    /// <param name="centre">The mean of its first value.</param>
    /// <param name="spread">The standard deviation of that.</param>
    /// <param name="next">The right side of its equation, with the = or ~.</param>
    /// <param name="first">Its first value's distribution, if parameters set that.</param>
    public void State(string name, double centre, double spread, string next, string? first = null)
    {
        states.Add((name, centre, spread));
        double unit = Math.Pow(10, Math.Floor(Math.Log10(spread)) - 2);
        first ??= $"normal({Equation.Number(Math.Round(centre / unit) * unit, 12)}, {Equation.Number(spread, 3)})";
        initial.Append(name).Append(" ~ ").Append(first).Append('\n');
        dynamics.Append(name).Append("' ").Append(next).Append('\n');
    }

    /// <summary>A stationary autoregression about a mean, which is exact over an interval of any length.</summary>
    public void Autoregression(string name, double spread, string decay, string deviation) => State(
        name, 0, spread, $"~ normal({decay}^{Steps} * {name}, {deviation} * sqrt(1 - {decay}^(2 * {Steps})))",
            $"normal(0, {deviation})");

    public void Local(string name, string value) => dynamics.Append(name).Append(" = ").Append(value).Append('\n');

    /// <summary>Gives a column its distribution, and the words that the summary has for it.</summary>
    public void Observe(string column, string distribution, string description)
    {
        measurement.Append(EquationTokens.Quoted(column)).Append(" ~ ").Append(distribution).Append('\n');
        descriptions.Add(Columns.Observations.Count == 1 ? description : $"for {column}, {description}");
    }

    /// <param name="filter">The filter that suits it.</param>
    /// <param name="alone">The one observation that the data has, if it lacks the others.</param>
    public SpecifiedModel Build(FilterKind filter, string? alone = null)
    {
        static PartSpecification Part(string key, string lines) =>
            new("equations") { Equations = new($"{key}.equations", lines) };
        string clock = Steps == "dt" ? "" : $"{Steps} = dt / {Equation.Number(Columns.TimeStep!.Value)}\n";
        PartSpecification moves = Part("dynamics", clock + dynamics);
        var model = new ModelSpecification
        {
            Columns = Columns with
            {
                States = [.. states.Select(state => state.Name)],
                Observations = alone is null ? Columns.Observations : [alone],
            },
            Parameters = [.. parameters],
            Initial = Part("initial", initial.ToString()),
            Dynamics = moves.IsDrawn ? moves : moves with { Covariance = CreateMatrix.Dense<double>(states.Count, states.Count) },
            Measurement = Part("measurement", measurement.ToString()) with
            {
                Ignored = alone is null ? names.Measurement.Ignored : [],
            },
            Filter = filter,
            Method = Method.NfDpf,
        };
        Units units = SpecifiedUnits.Constrain(model, new(
            new([.. states.Select(state => state.Centre)], [.. states.Select(state => state.Scale)]),
            Survey.ScalingOf(data, model.Observations.Count, run => run.Observations), Actions));
        SpecifiedModel built = SpecifiedModel.Build(model with { Repeats = Ranges.Of(data, model).Repeats }, units);
        built.Description = string.Join("; ", descriptions);
        return built;
    }

    private string Unused(string name) =>
        Columns.Observations.Concat(Columns.Actions).Append(Columns.Time).Append(Columns.Series).Contains(name)
            ? Unused(name + "_") : name;
}
