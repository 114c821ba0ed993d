using System.Text.Json.Nodes;

namespace Spindrift.IO;

/// <summary>A model's scaling as JSON.</summary>
internal static class StoredUnits
{
    public static JsonObject Write(Units units) => new()
    {
        ["states"] = Write(units.States),
        ["observations"] = Write(units.Observations),
        ["actions"] = Write(units.Actions),
    };

    public static Units Read(JsonNode node, ModelSpecification model) => Fields.Read(node, "scaling", units => new Units(
        Read(units, "states", model.States.Count),
        Read(units, "observations", model.Observations.Count),
        Read(units, "actions", model.Columns.Actions.Count)));

    private static JsonObject Write(Scaling scaling) =>
        new() { ["offsets"] = JsonText.List(scaling.Offsets), ["scales"] = JsonText.List(scaling.Scales) };

    private static Scaling Read(Fields units, string key, int count) =>
        units.Table(key, part => new Scaling(part.Numbers("offsets") ?? [], part.Numbers("scales") ?? [])) is { } scaling
        && scaling.Offsets.Length == count && scaling.Scales.Length == count
            && Array.TrueForAll(scaling.Scales, scale => scale > 0)
            ? scaling
            : throw new InvalidDataException($"the scaling of its {key} does not fit them");
}
