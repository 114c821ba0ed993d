using System.Text.Json.Nodes;

namespace Spindrift.IO;

/// <summary>The keys of [parameters]. Each is a number, a list or a grid, alone or as the value of a table of options.</summary>
internal static class ParameterFields
{
    /// <summary>The most values that a size may ask for.</summary>
    private const int Largest = 10_000;

    public static ParameterSpecification[] Read(Fields all) =>
        [.. all.Keys.Select(name =>
            all.Depth(name) < 0 ? all.Table(name, own => WithOptions(name, own))! : Plain(name, all, name))];

    public static JsonObject Write(IEnumerable<ParameterSpecification> parameters) =>
        new(parameters.Select(parameter => KeyValuePair.Create(parameter.Name, (JsonNode?)Write(parameter))));

    /// <summary>Numbers in the shape of a parameter.</summary>
    public static JsonNode Shaped(IReadOnlyList<double> values, IReadOnlyList<int> shape) => shape switch
    {
        [] => values[0],
        [int rows, int columns] =>
            new JsonArray([.. Enumerable.Range(0, rows).Select(row => JsonText.List(values.Skip(row * columns).Take(columns)))]),
        _ => JsonText.List(values),
    };

    private static ParameterSpecification Plain(string name, Fields fields, string key) => fields.Depth(key) switch
    {
        1 when fields.Numbers(key) is { } list => new(name, list) { Shape = [list.Length] },
        2 when fields.Matrix(key) is { } grid => new(name, grid.ToRowMajorArray()) { Shape = [grid.RowCount, grid.ColumnCount] },
        _ => new(name, [fields.Number(key) ?? throw fields.Absent(key)]),
    };

    private static ParameterSpecification WithOptions(string name, Fields options)
    {
        ParameterSpecification plain = Plain(name, options, "value");
        double[][] at = options.Depth("at") == 2 ? options.Lists("at")! : options.Numbers("at") is { } knots ? [knots] : [];
        int[] size = options.Wholes("size") ?? (plain.Shape is [] ? [.. at.Select(axis => axis.Length)] : []);
        double count = size.Aggregate(1.0, (product, length) => product * length);
        if (size is not [] && (plain.Shape is not [] || size.Length > 2 || size.Min() < 1 || count > Largest))
            throw options.Wrong("size", $"one or two lengths that make at most {Largest:N0} copies of a single value");
        return (size is [] ? plain : new(name, [.. Enumerable.Repeat(plain.Values[0], (int)count)]) { Shape = size }) with
        {
            Min = options.Number("min") ?? double.NegativeInfinity,
            Max = options.Number("max") ?? double.PositiveInfinity,
            IsLearned = options.Flag("learn") ?? true,
            Prior = options.Text("prior"),
            At = at,
        };
    }

    private static JsonObject Write(ParameterSpecification parameter) => new(new Dictionary<string, JsonNode?>
    {
        ["value"] = Shaped(parameter.Values, parameter.Shape),
        ["min"] = double.IsFinite(parameter.Min) ? parameter.Min : null,
        ["max"] = double.IsFinite(parameter.Max) ? parameter.Max : null,
        ["learn"] = parameter.IsLearned ? null : false,
        ["prior"] = parameter.Prior,
        ["at"] = parameter.At is [] ? null : new JsonArray([.. parameter.At.Select(axis => JsonText.List(axis))]),
    }.Where(key => key.Value is not null));
}
