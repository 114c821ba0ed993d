using System.Globalization;
using System.Text.RegularExpressions;
using Superpower.Model;

namespace Spindrift.Equations;

/// <summary>What the names mean at one point of the equations. It turns expressions into terms, or says what is wrong.</summary>
internal sealed partial class Scope(EquationText source, ParameterTable parameters)
{
    /// <summary>The most operations once loops are written out.</summary>
    private const int MostTerms = 50_000;

    private int terms;

    /// <summary>Columns, local values and the clock.</summary>
    public Dictionary<string, Term> Values { get; } = [];

    /// <summary>The next states that are known so far.</summary>
    public Dictionary<string, Term> NextValues { get; } = [];

    public Dictionary<string, int> Counters { get; } = [];

    /// <summary>For names that exist but cannot be read here, the reason and the remedy.</summary>
    public Dictionary<string, string> Unavailable { get; } = [];

    [GeneratedRegex(@"\{(\w+)\}")]
    private static partial Regex Braces { get; }

    /// <summary>The name with each {counter} replaced by its number.</summary>
    public string Spelled(string name, Position at) => Braces.Replace(name, braces =>
        Counters.TryGetValue(braces.Groups[1].Value, out int number)
            ? number.ToString(CultureInfo.InvariantCulture)
            : throw source.Error(at, $"{Spelling.Short(braces.Value)} names no loop's counter. Put the line in a for loop."));

    /// <summary>Counts towards the size of the equations.</summary>
    public void Spend(Position at)
    {
        if (++terms > MostTerms)
            throw source.Error(at, $"with their loops written out, the equations pass {MostTerms:N0} terms. Shorten the loops.");
    }

    public Term Resolve(Expression expression)
    {
        Spend(expression.At);
        return expression switch
        {
            Number { Value: var value } => double.IsFinite(value)
                ? value
                : throw source.Error(expression.At, "this number is too large. Use other units."),
            Reference reference => Read(reference, Spelled(reference.Name, reference.At)),
            _ => Invoke((Call)expression, Spelled(((Call)expression).Name, expression.At)),
        };
    }

    /// <summary>What stands right of a ~.</summary>
    public (Family Family, Term[] Arguments) Distribution(Expression expression)
    {
        IEnumerable<string> names = Family.All.Select(family => family.Name);
        if (expression is not Call call || !char.IsLetter(call.Name[0]))
            throw source.Error(expression.At, "a draw is one distribution alone, such as normal(0, 1). Name it, then use it.");
        Family family = Family.Named(call.Name) ?? throw Unknown(call.At, "distribution", call.Name, names);
        return family.Takes(call.Arguments.Length)
            ? (family, [.. call.Arguments.Select(Resolve)])
            : throw source.Error(call.At, $"{family.Name} does not take {call.Arguments.Length} values. Write {family.Usage}.");
    }

    private Term Read(Reference reference, string name)
    {
        if (reference.IsNext)
        {
            return NextValues.GetValueOrDefault(name) ?? throw source.Error(
                reference.At,
                $"{Spelling.Short(name)} has no next value here. Only the dynamics have one, below the line that sets it.");
        }

        if (parameters.Find(name) is { } declared)
            return new Term.Entry(declared.First + Offset(reference, declared.Parameter));
        Term value = Counters.TryGetValue(name, out int counter) ? counter
            : Values.GetValueOrDefault(name) ?? throw (Unavailable.TryGetValue(name, out string? reason)
                ? source.Error(reference.At, reason)
                : Unknown(reference.At, "state, action, parameter or local value", name, [.. Values.Keys, .. parameters.Names]));
        return reference.Indices is []
            ? value
            : throw source.Error(reference.At, $"{Spelling.Short(name)} is no list. For numbered names, write name{{i}}.");
    }

    private int Offset(Reference reference, ParameterSpecification parameter)
    {
        if (reference.Indices.Length != parameter.Shape.Count)
        {
            throw source.Error(reference.At, parameter.Shape is []
                ? $"{parameter.Name} is one number. Give it a size, or drop the [ ]."
                : $"{parameter.Name} has many values. Pick one, as in {parameter.NameOf(0)}, or give it `at` and call it.");
        }

        int offset = 0;
        foreach ((Expression index, int size) in reference.Indices.Zip(parameter.Shape))
        {
            offset = Resolve(index) is Term.Constant { Value: >= 1 and var place } && place <= size && double.IsInteger(place)
                ? offset * size + (int)place - 1
                : throw source.Error(index.At, $"an index of {parameter.Name} must be a fixed whole number from 1 to {size}. "
                    + $"To look a value up by a state, give it `at` and write {parameter.Name}(state).");
        }

        return offset;
    }

    private Term Invoke(Call call, string name)
    {
        if (parameters.Find(name) is { Table: { } table })
        {
            return call.Arguments.Length == table.Axes
                ? new Term.LookedUp(table, [.. call.Arguments.Select(Resolve)])
                : throw source.Error(call.At, $"the table {name} takes a value for each of its axes. Give it {table.Axes}.");
        }

        Operation operation = Operation.Named(name) ?? throw (
            Family.Named(name) is { } family ? source.Error(call.At, $"{name} is a distribution. Write name ~ {family.Usage}.")
            : parameters.Find(name) is not null ? source.Error(call.At, $"{name} is no table. Give it `at`, or multiply with *.")
            : Unknown(call.At, "function", name, Operation.Names));
        Term[] arguments = [.. call.Arguments.Select(Resolve)];
        if (name is "min" or "max" or "hypot" && arguments.Length > 2)
            return arguments.Aggregate((a, b) => Term.Of(name, a, b));
        return arguments.Length == operation.Arity
            ? Term.Of(name, arguments)
            : throw source.Error(call.At, $"{name} is given {arguments.Length} values. Give it {operation.Arity}.");
    }

    private InputException Unknown(Position at, string kind, string name, IEnumerable<string> known) => source.Error(
        at, $"there is no {kind} called {Spelling.Short(name)}. " + (name.Length > 2 && Spelling.Nearest(name, known) is { } near
            ? $"Did you mean {near}?"
            : kind is "function" or "distribution" ? $"Use {string.Join(", ", known)}."
            : "Add it to [parameters] or [columns], or set it on an earlier line."));
}
