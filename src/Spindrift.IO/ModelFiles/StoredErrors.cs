using System.Text.Json.Nodes;

namespace Spindrift.IO;

/// <summary>A model's standard errors, laid out as its values are: 0 for a fixed value, and null where there is none.</summary>
internal static class StoredErrors
{
    private const string Key = "standard_errors", NoteKey = "standard_errors_note";

    /// <summary>Those that training found, unless the values have changed since.</summary>
    public static StandardErrors Current(SpecifiedModel model) => Fresh(model)
        ?? StandardErrors.Unavailable(ParameterUncertainty.FreeValuesOf(model), "only `train --model` finds them");

    public static JsonObject ToJson(SpecifiedModel model, StandardErrors errors)
    {
        ILookup<string, double> found = errors.Estimates.ToLookup(each => each.Name, each => each.StandardError ?? double.NaN);
        return SpecificationWriter.Values(NamedValue.Of(model.Describe()).Select(value =>
            value with { Values = [.. value.Entries.Select(entry => found[entry.Name].FirstOrDefault())] }));
    }

    public static void Write(SpecifiedModel model, Dictionary<string, string> metadata)
    {
        if (Fresh(model) is { } errors)
            (metadata[Key], metadata[NoteKey]) = (JsonText.Of(ToJson(model, errors)), errors.Note);
    }

    public static StandardErrors? Read(SpecifiedModel model, Safetensors file)
    {
        if (!file.Metadata.ContainsKey(Key))
            return null;
        JsonObject stored = FileKind.Entry(file, Key);
        List<ParameterEstimate> estimates = [];
        foreach (NamedValue value in NamedValue.Of(model.Describe()))
        {
            double?[] errors = [.. Numbers(stored[value.Key])];
            Safetensors.Require(errors.Length == value.Values.Count, "its standard errors do not fit its values");
            estimates.AddRange(value.Entries.Zip(errors, (at, error) => new ParameterEstimate(at.Name, at.Value, error)));
        }

        return new(estimates.Where(each => each.StandardError != 0).DistinctBy(each => each.Name), file.Metadata[NoteKey]);
    }

    private static StandardErrors? Fresh(SpecifiedModel model)
    {
        if (model.Errors is not { } errors)
            return null;
        HashSet<(string, double)> now = [.. NamedValue.Of(model.Describe()).SelectMany(value => value.Entries)];
        return errors.Estimates.All(each => now.Contains((each.Name, each.Value))) ? errors : null;
    }

    private static IEnumerable<double?> Numbers(JsonNode? node) => node switch
    {
        null => [null],
        JsonArray items => items.SelectMany(Numbers),
        JsonValue value when value.TryGetValue(out double number) && number >= 0 => [number],
        _ => throw new FormatException(),
    };
}
