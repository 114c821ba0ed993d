using System.Text.Json.Nodes;
using Tomlyn;
using Tomlyn.Parsing;

namespace Spindrift.IO;

/// <summary>Parses TOML into the tree that JSON parses into, so that one reader serves both.</summary>
internal sealed class TomlTree(TomlParser parser)
{
    private const int Deepest = 16;

    private bool hasReopened;

    public static JsonObject Parse(string text)
    {
        try
        {
            var tree = new TomlTree(TomlParser.Create(text));
            JsonObject root = tree.Document();
            // Only the full parser knows which repeats TOML allows, and it is slow to start.
            if (tree.hasReopened)
                SyntaxParser.ParseStrict(text);
            return root;
        }
        catch (TomlException error)
        {
            string reason = error.Diagnostics is { Count: > 0 } found ? found[0].Message : error.Message.Split(" : ")[^1];
            reason = UserText.Clean(reason[..Math.Min(reason.Length, 120)]).TrimEnd('.');
            throw UserText.Error($"line {error.Line} is not TOML ({reason}). Give a trained model, or a specification.", error);
        }
    }

    private JsonObject Document()
    {
        JsonObject root = [];
        while (parser.MoveNext())
        {
            if (parser.Current.Kind == TomlParseEventKind.StartTable)
                Table(root, "", 0);
        }
        return root;
    }

    // The parser opens a table again for each header or dotted key that leads through it.
    private JsonObject Table(JsonObject table, string prefix, int depth)
    {
        while (parser.MoveNext() && parser.Current.Kind == TomlParseEventKind.PropertyName)
        {
            string key = parser.GetPropertyName();
            parser.MoveNext();
            JsonNode? earlier = table[key];
            hasReopened |= earlier is not null;
            if (earlier is null)
                table[key] = Value(prefix + key, depth + 1);
            else if (earlier is JsonObject opened && parser.Current.Kind == TomlParseEventKind.StartTable)
                Table(opened, $"{prefix}{key}.", depth + 1);
            else if (earlier is JsonArray and [JsonObject, ..] && parser.Current.Kind == TomlParseEventKind.StartArray)
                Items(earlier.AsArray(), prefix + key, depth + 1);
            else
                throw UserText.Error($"{UserText.Quote(prefix + key)} is given twice. Give it once.");
        }
        return table;
    }

    private JsonArray Items(JsonArray items, string key, int depth)
    {
        while (parser.MoveNext() && parser.Current.Kind != TomlParseEventKind.EndArray)
            items.Add(Value(key, depth + 1));
        return items;
    }

    private JsonNode Value(string key, int depth) => parser.Current.Kind switch
    {
        _ when depth > Deepest => throw UserText.Error($"{UserText.Quote(key)} is nested too deeply. Check its brackets."),
        TomlParseEventKind.StartTable => Table([], key + ".", depth),
        TomlParseEventKind.StartArray => Items([], key, depth),
        TomlParseEventKind.String => parser.GetString(),
        TomlParseEventKind.Integer => (double)parser.Current.GetInt64(),
        TomlParseEventKind.Float => parser.Current.GetDouble(),
        TomlParseEventKind.Boolean => parser.Current.GetBoolean(),
        _ => throw UserText.Error($"{UserText.Quote(key)} cannot be a date. Give a number, or text in quotation marks."),
    };
}
