using System.Text.Json.Nodes;

namespace Spindrift.IO;

/// <summary>A specification's keys in the shortest form that <see cref="SpecificationReader"/> takes to mean the same.</summary>
internal static class ShortForm
{
    public static JsonObject Of(ModelSpecification model)
    {
        // Parsed again so that every number reads as a double, as it does from a file.
        JsonObject root = JsonNode.Parse(JsonText.Of(SpecificationWriter.Write(model)))!.AsObject();
        RemoveDefaults(root, root, Meaning(root)!);
        if (root["parameters"] is JsonObject parameters)
            root["parameters"] = new JsonObject(parameters.Select(each => KeyValuePair.Create(each.Key, Parameter(each.Value!))));
        foreach ((string name, PartSpecification part) in SpecificationRules.Parts(model))
        {
            if (root[name] is JsonObject table)
                Shorten(table, part);
        }
        return root;
    }

    /// <summary>The reader alone knows the defaults, so each key is taken out, and put back if the reader misses it.</summary>
    private static void RemoveDefaults(JsonNode? node, JsonObject root, string meaning)
    {
        if (node is JsonArray items and [JsonObject, ..])
        {
            foreach (JsonNode? item in items)
                RemoveDefaults(item, root, meaning);
        }

        // Parameters are many, and are written without defaults already.
        if (node is not JsonObject table || node == root["parameters"])
            return;
        foreach ((string key, JsonNode? value) in table.ToArray())
        {
            RemoveDefaults(value, root, meaning);
            if (value is JsonArray { Count: > 0 } or JsonObject { Count: > 0 })
                continue;
            int place = table.IndexOf(key);
            table.RemoveAt(place);
            if (Meaning(root) != meaning)
                table.Insert(place, key, value);
        }
    }

    private static string? Meaning(JsonObject root)
    {
        try
        {
            return JsonText.Of(SpecificationWriter.Write(SpecificationReader.Read(root)));
        }
        catch (InputException)
        {
            return null;
        }
    }

    private static JsonNode? Parameter(JsonNode whole)
    {
        JsonObject options = whole.DeepClone().AsObject();
        if (options["at"] is JsonArray and [{ } axis])
            options["at"] = axis.DeepClone();
        return options.Count == 1 ? options["value"]!.DeepClone() : options;
    }

    private static void Shorten(JsonObject table, PartSpecification part)
    {
        // A text that ends its last line is laid out as a block, which has room for more lines.
        if (part.Equations is { } equations)
            table["equations"] = equations.Text.TrimStart('\n').TrimEnd() + "\n";
        if (part.Covariance is { } noise && noise.EnumerateIndexed().All(at => at.Item1 == at.Item2 || at.Item3 == 0))
            table.SetAt(table.IndexOf("covariance"), "variances", JsonText.List(noise.Diagonal()));
        if (part.Offset?.All(value => value == 0) == true)
            table.Remove("offset");
    }
}
