using System.Text.Json.Nodes;
using Tomlyn;
using Tomlyn.Parsing;

namespace Spindrift.IO;

/// <summary>Parses TOML into the tree that JSON parses into, so that one reader serves both.</summary>
internal static class TomlTree
{
    private const int Deepest = 16;

    public static JsonObject Parse(string text)
    {
        try
        {
            var parser = TomlParser.Create(text);
            while (parser.MoveNext() && parser.Current.Kind != TomlParseEventKind.StartTable)
            {
            }
            var root = Table(parser, [], "", 0);
            while (parser.MoveNext())
            {
            }
            return root;
        }
        catch (TomlException error)
        {
            string reason = error.Diagnostics is { Count: > 0 } found ? found[0].Message : error.Message.Split(" : ")[^1];
            reason = UserText.Clean(reason[..Math.Min(reason.Length, 120)]).TrimEnd('.');
            throw UserText.Error($"line {error.Line} is not TOML ({reason}). Give a trained model, or a specification.", error);
        }
    }

    // The parser opens a table again for each header or dotted key that leads through it.
    private static JsonObject Table(TomlParser parser, JsonObject table, string prefix, int depth)
    {
        while (parser.MoveNext() && parser.Current.Kind == TomlParseEventKind.PropertyName)
        {
            string key = parser.GetPropertyName();
            parser.MoveNext();
            if (!table.TryGetPropertyValue(key, out var earlier))
                table[key] = Value(parser, prefix + key, depth + 1);
            else if (earlier is JsonObject opened && parser.Current.Kind == TomlParseEventKind.StartTable)
                Table(parser, opened, $"{prefix}{key}.", depth + 1);
            else if (earlier is JsonArray and [JsonObject, ..] && parser.Current.Kind == TomlParseEventKind.StartArray)
                Items(parser, earlier.AsArray(), prefix + key, depth + 1);
            else
                throw UserText.Error($"{UserText.Quote(prefix + key)} is given twice. Give it once.");
        }
        return table;
    }

    private static JsonArray Items(TomlParser parser, JsonArray items, string key, int depth)
    {
        while (parser.MoveNext() && parser.Current.Kind != TomlParseEventKind.EndArray)
            items.Add(Value(parser, key, depth + 1));
        return items;
    }

    private static JsonNode Value(TomlParser parser, string key, int depth) => parser.Current.Kind switch
    {
        _ when depth > Deepest => throw UserText.Error($"{UserText.Quote(key)} is nested too deeply. Check its brackets."),
        TomlParseEventKind.StartTable => Table(parser, [], key + ".", depth),
        TomlParseEventKind.StartArray => Items(parser, [], key, depth),
        TomlParseEventKind.String => parser.GetString(),
        TomlParseEventKind.Integer => (double)parser.Current.GetInt64(),
        TomlParseEventKind.Float => parser.Current.GetDouble(),
        TomlParseEventKind.Boolean => parser.Current.GetBoolean(),
        _ => throw UserText.Error($"{UserText.Quote(key)} cannot be a date. Give a number, or text in quotation marks."),
    };
}
