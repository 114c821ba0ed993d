using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Spindrift.IO;

/// <summary>Writes JSON that any parser reads: doubles round-trip, and those that are not finite become null.</summary>
internal static class JsonText
{
    public static string Of(JsonNode node, bool indented = false)
    {
        var bytes = new ArrayBufferWriter<byte>();
        var options =
            new JsonWriterOptions { Indented = indented, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
        using (var json = new Utf8JsonWriter(bytes, options))
            Write(json, node);
        return Encoding.UTF8.GetString(bytes.WrittenSpan);
    }

    public static JsonArray List(IEnumerable<string> words) => new([.. words.Select(word => (JsonNode)word)]);

    public static JsonArray List(IEnumerable<double> numbers) => new([.. numbers.Select(number => (JsonNode)number)]);

    private static void Write(Utf8JsonWriter json, JsonNode? node)
    {
        switch (node)
        {
            case JsonObject members:
                json.WriteStartObject();
                foreach ((string name, JsonNode? member) in members)
                {
                    json.WritePropertyName(name);
                    Write(json, member);
                }
                json.WriteEndObject();
                break;
            case JsonArray items:
                json.WriteStartArray();
                foreach (JsonNode? item in items)
                    Write(json, item);
                json.WriteEndArray();
                break;
            case JsonValue value when !value.TryGetValue(out double number) || double.IsFinite(number):
                value.WriteTo(json);
                break;
            default:
                json.WriteNullValue();
                break;
        }
    }
}
