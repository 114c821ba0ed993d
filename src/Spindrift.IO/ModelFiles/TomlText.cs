using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Spindrift.IO;

/// <summary>Lays out the tree that <see cref="TomlTree"/> parses as a person would write it. Numbers round-trip.</summary>
/// <remarks>Tomlyn's serialiser gives no say over where a list breaks, and a matrix must have a line for each row.</remarks>
internal static class TomlText
{
    private const int Width = 120;
    private const string Indent = "  ";

    /// <param name="root">The keys. Its tables become sections, and deeper ones are inline.</param>
    /// <param name="comments">For some keys of the root, a line to stand above them.</param>
    public static string Of(JsonObject root, IReadOnlyDictionary<string, string> comments)
    {
        var text = new StringBuilder();
        foreach ((string key, JsonNode? node) in root.OrderBy(member => member.Value is JsonObject))
        {
            if (node is JsonObject && text.Length > 0)
                text.Append('\n');
            if (comments.TryGetValue(key, out string? comment))
                text.Append("# ").Append(comment).Append('\n');
            text.Append(node is JsonObject table
                ? $"[{Key(key)}]\n" + string.Concat(table.Select(member => Line(member.Key, member.Value!)))
                : Line(key, node!));
        }
        return text.ToString();
    }

    private static string Line(string key, JsonNode value) => $"{Key(key)} = {Broken(value, Key(key).Length + 3, "")}\n";

    /// <summary>The value over as many lines as it needs. TOML lets only lists and strings break.</summary>
    private static string Broken(JsonNode node, int column, string margin)
    {
        if (node is JsonValue value && value.TryGetValue(out string? lines) && lines.EndsWith('\n'))
            return $"\"\"\"\n{string.Join('\n', lines.Split('\n').Select(Escaped))}\"\"\"";
        if (Inline(node) is var line && (column + line.Length <= Width || node is JsonValue))
            return line;
        if (node is JsonObject table)
            return Inline(table, member => Broken(member, Width / 3, margin));
        string inner = margin + Indent;
        IEnumerable<string> items = node.AsArray().Select(item => Broken(item!, inner.Length + 1, inner) + ",");
        IEnumerable<string> rows = node is JsonArray and [JsonValue, ..] ? Filled(items, Width - inner.Length) : items;
        return $"[\n{string.Concat(rows.Select(row => $"{inner}{row}\n"))}{margin}]";
    }

    private static IEnumerable<string> Filled(IEnumerable<string> words, int width)
    {
        string line = "";
        foreach (string word in words)
        {
            if (line.Length > 0 && line.Length + 1 + word.Length > width)
            {
                yield return line;
                line = "";
            }
            line += line.Length > 0 ? " " + word : word;
        }
        yield return line;
    }

    private static string Inline(JsonNode node) => node.GetValueKind() switch
    {
        JsonValueKind.Object => Inline(node.AsObject(), Inline),
        JsonValueKind.Array => $"[{string.Join(", ", node.AsArray().Select(item => Inline(item!)))}]",
        JsonValueKind.String => Quoted(node.GetValue<string>()),
        JsonValueKind.Number => Number(node.GetValue<double>()),
        _ => node.GetValue<bool>() ? "true" : "false",
    };

    private static string Inline(JsonObject table, Func<JsonNode, string> write) =>
        $"{{ {string.Join(", ", table.Select(member => $"{Key(member.Key)} = {write(member.Value!)}"))} }}";

    private static string Number(double value) => value == 0
        ? "0"
        : value.ToString("R", CultureInfo.InvariantCulture).Replace("E+", "e").Replace("E-0", "e-").Replace('E', 'e');

    private static string Key(string name) =>
        name.Length > 0 && name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '_' or '-') ? name : Quoted(name);

    private static string Quoted(string text) => $"\"{Escaped(text)}\"";

    // Nothing that steers a terminal stands as itself. Nor does U+FFFD, which the reader takes for a sign of another encoding.
    private static string Escaped(string text) => string.Concat(text.Select(letter => letter switch
    {
        '"' or '\\' => $"\\{letter}",
        '\t' => "\t",
        _ when letter == '\uFFFD' || UserText.Clean($"{letter}") != $"{letter}" => $"\\u{(int)letter:X4}",
        _ => $"{letter}",
    }));
}
