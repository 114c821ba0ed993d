using System.Text.Json.Nodes;
using MathNet.Numerics.LinearAlgebra;

namespace Spindrift.IO;

/// <summary>One table of a TOML or JSON document, read key by key. Absent keys are null. Errors name the key.</summary>
internal sealed class Fields
{
    private readonly JsonObject members;
    private readonly string prefix;
    private readonly List<string> known = [];

    private Fields(JsonObject members, string prefix) => (this.members, this.prefix) = (members, prefix);

    /// <summary>Reads a table, and then refuses any key that the reader did not ask for.</summary>
    public static T Read<T>(JsonNode? node, string name, Func<Fields, T> read)
    {
        var table = new Fields(
            node as JsonObject ?? throw UserText.Error($"{name} must be a table of keys and values."),
            name.Length == 0 ? "" : name + ".");
        T result = read(table);
        foreach ((string key, _) in table.members)
        {
            if (table.known.Contains(key))
                continue;
            string advice = Spelling.Nearest(key, table.known) is { } nearest
                ? $"Did you mean {nearest}?"
                : $"Use {string.Join(", ", table.known)}.";
            throw UserText.Error($"there is no key {UserText.Quote(table.prefix + key)}. {advice}");
        }
        return result;
    }

    /// <summary>The keys of a table whose keys the user chooses.</summary>
    public IEnumerable<string> Keys => members.Select(member => member.Key);

    /// <summary>0 for a plain value, 1 for a list, 2 for a list of lists, and -1 for a table.</summary>
    public int Depth(string key) => members[key] switch
    {
        JsonObject => -1,
        JsonArray and [JsonArray, ..] => 2,
        JsonArray => 1,
        _ => 0,
    };

    public T? Table<T>(string key, Func<Fields, T> read) => Find(key) is { } node ? Read(node, prefix + key, read) : default;

    /// <summary>One table, or an array of them.</summary>
    public T[] Tables<T>(string key, Func<Fields, T> read) => Several(Find(key), node => Read(node, prefix + key, read)) ?? [];

    public string? Text(string key) => Find(key) is { } node ? AsText(node, key, "text in quotation marks") : null;

    /// <summary>One of the format's own words, in any letter case.</summary>
    public string? Word(string key) => Text(key)?.ToLowerInvariant();

    public bool? Flag(string key) => Find(key) is not { } node ? null
        : node is JsonValue value && value.TryGetValue(out bool flag) ? flag
        : throw Wrong(key, "true or false");

    public double? Number(string key) => Find(key) is { } node ? AsNumber(node, key, "a finite number") : null;

    public int? Whole(string key) => Find(key) is { } node ? AsWhole(node, key, "a whole number") : null;

    public string[]? Names(string key) => Several(Find(key), node =>
        AsText(node, key, "a list of names, such as [\"a\", \"b\"]") is [_, ..] name
            ? name
            : throw Wrong(key, "a list of names that are not empty"));

    public int[]? Wholes(string key) =>
        Several(Find(key), node => AsWhole(node, key, "a list of whole numbers, such as [32, 32]"));

    public string[][]? Groups(string key) => Nested(key, "a list of lists of names, such as [[\"a\", \"b\"], [\"c\"]]", AsText);

    public double[]? Numbers(string key)
    {
        const string Form = "a list of finite numbers, such as [0.0, 1.5]";
        return Find(key) is { } node ? Each(node, key, Form, item => AsNumber(item, key, Form)) : null;
    }

    /// <summary>A list of lists of numbers, whose lengths may differ.</summary>
    public double[][]? Lists(string key) => Nested(key, "lists of finite numbers, such as [[0.0, 1.0], [0.0, 5.0]]", AsNumber);

    public Vector<double>? Vector(string key) => Numbers(key) is { } values ? CreateVector.Dense(values) : null;

    public Matrix<double>? Matrix(string key)
    {
        if (Nested(key, "a list of rows of finite numbers, such as [[1.0, 0.0], [0.0, 1.0]]", AsNumber) is not { } rows)
            return null;
        int width = rows.Length == 0 ? 0 : rows[0].Length, ragged = Array.FindIndex(rows, row => row.Length != width);
        return ragged < 0
            ? CreateMatrix.Dense(rows.Length, width, (row, column) => rows[row][column])
            : throw UserText.Error($"{prefix}{key} has {UserText.Count(width, "number")} in row 1 and {rows[ragged].Length} "
                + $"in row {ragged + 1}. Give every row the same length.");
    }

    public InputException Absent(string key) => UserText.Error($"{prefix}{key} is not given. Give it.");

    public InputException Wrong(string key, string form) => UserText.Error($"{prefix}{key} must be {form}.");

    private static T[]? Several<T>(JsonNode? node, Func<JsonNode?, T> read) =>
        node is null ? null : node is JsonArray items ? [.. items.Select(read)] : [read(node)];

    private JsonNode? Find(string key)
    {
        known.Add(key);
        return members[key];
    }

    private T[][]? Nested<T>(string key, string form, Func<JsonNode?, string, string, T> read) =>
        Find(key) is { } node ? Each(node, key, form, row => Each(row, key, form, item => read(item, key, form))) : null;

    private T[] Each<T>(JsonNode? node, string key, string form, Func<JsonNode?, T> read) =>
        node is JsonArray items ? [.. items.Select(read)] : throw Wrong(key, form);

    private string AsText(JsonNode? node, string key, string form) =>
        node is JsonValue value && value.TryGetValue(out string? text) ? text : throw Wrong(key, form);

    private double AsNumber(JsonNode? node, string key, string form) =>
        node is JsonValue value && value.TryGetValue(out double number) && double.IsFinite(number)
            ? number
            : throw Wrong(key, form);

    // A size past int's range stays too large, so that the rule which bounds it can say so.
    private int AsWhole(JsonNode? node, string key, string form) =>
        AsNumber(node, key, form) is var number && double.IsInteger(number)
            ? (int)Math.Clamp(number, int.MinValue, int.MaxValue)
            : throw Wrong(key, form);
}
