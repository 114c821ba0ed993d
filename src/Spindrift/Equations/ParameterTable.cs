using System.Text.RegularExpressions;

namespace Spindrift.Equations;

/// <summary>The parameters that equations may name, checked, with their values laid end to end.</summary>
internal sealed partial class ParameterTable
{
    public const int MostLearned = 1000;

    private readonly Dictionary<string, Declared> byName = [];

    public ParameterTable(IReadOnlyList<ParameterSpecification> parameters)
    {
        foreach (ParameterSpecification parameter in parameters)
        {
            Check(parameter);
            Lookup? table = parameter.At is [] ? null : new(Count, [.. parameter.At.Zip(parameter.Shape, Knots)]);
            byName[parameter.Name] = new(parameter, Count, table);
            Count += parameter.Values.Count;
        }

        if (parameters.Where(parameter => parameter.IsLearned).Sum(parameter => parameter.Values.Count) > MostLearned)
            throw new InputException($"[parameters] has over {MostLearned} values to learn. Give a known table learn = false.");
        All = [.. byName.Values];
        Priors = new([.. All.Where(each => each.Parameter is { Prior: not null, IsLearned: true }).SelectMany(LogPriors)]);
    }

    public IReadOnlyList<Declared> All { get; }

    public int Count { get; }

    /// <summary>The log-density of each learned value that has a prior.</summary>
    public Formula Priors { get; }

    public IEnumerable<string> Names => byName.Keys;

    [GeneratedRegex(@"\A[\p{L}_]\w{0,99}\z")]
    private static partial Regex PlainName { get; }

    public Declared? Find(string name) => byName.GetValueOrDefault(name);

    private static double[] Knots(IReadOnlyList<double> at, int count) => at.Count == count
        ? [.. at]
        : [.. Enumerable.Range(0, count).Select(knot => double.Lerp(at[0], at[1], knot / (count - 1.0)))];

    private static IEnumerable<Term> LogPriors(Declared declared)
    {
        ParameterSpecification parameter = declared.Parameter;
        var source = new EquationText($"parameters.{parameter.Name}.prior", parameter.Prior!);
        Expression written = EquationParser.ParseExpression(source);
        (Family family, Term[] arguments) = new Scope(source, new([])).Distribution(written);
        if (family.IsWhole)
            throw source.Error(written.At, $"{family.Name} is for whole numbers. Give a continuous distribution.");
        for (int entry = 0; entry < parameter.Values.Count; entry++)
        {
            if (!double.IsFinite(((Term.Constant)family.LogDensity(arguments, parameter.Values[entry])).Value))
                throw source.Error(written.At, $"{parameter.NameOf(entry)} cannot have its value under this prior. Change one.");
            yield return family.LogDensity(arguments, new Term.Entry(declared.First + entry));
        }
    }

    private static void Check(ParameterSpecification parameter)
    {
        if (!PlainName.IsMatch(parameter.Name))
            throw new InputException("A name in [parameters] must start with a letter, and hold only letters, digits and _.");
        if (Problem(parameter) is { } problem)
            throw new InputException($"parameters.{parameter.Name} {problem}");
    }

    private static string? Problem(ParameterSpecification parameter)
    {
        (double min, double max) = (parameter.Min, parameter.Max);
        if (parameter.Values.Count == 0)
            return "has no values. Give at least one.";
        if (!(min < max) || parameter.Values.Any(value => value < min || value > max))
            return "must lie between its min and its max. Change one of them.";
        if (parameter.IsLearned && parameter.Values.Any(value => value == min || value == max))
            return "starts on its bound, which training can only approach. Start it inside, or give learn = false.";
        if (parameter.At is [])
            return null;
        if (parameter.At.Count != parameter.Shape.Count || parameter.Shape.Any(size => size < 2))
            return "needs two values or more along each axis, and in `at` a list of knots for each axis.";
        return parameter.At.Zip(parameter.Shape).All(axis => (axis.First.Count == 2 || axis.First.Count == axis.Second)
            && axis.First.Zip(axis.First.Skip(1)).All(pair => pair.First < pair.Second))
            ? null
            : "needs rising knots in `at`: one for each value along the axis, or only the first and the last.";
    }

    /// <summary>A parameter, where its values begin, and its look-up if it is a table.</summary>
    internal sealed record Declared(ParameterSpecification Parameter, int First, Lookup? Table)
    {
        public IEnumerable<int> Entries => Enumerable.Range(First, Parameter.Values.Count);
    }
}
