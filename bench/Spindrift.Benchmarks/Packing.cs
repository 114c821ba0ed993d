using System.Runtime.InteropServices;

namespace Spindrift.Benchmarks;

/// <summary>Arrays for the peers' drivers: a shape, and floats in base 64 with the last index running fastest.</summary>
internal static class Packing
{
    public static JsonObject Pack(IEnumerable<float> values, params int[] shape) => new()
    {
        ["shape"] = new JsonArray([.. shape.Select(size => (JsonNode)size)]),
        ["floats"] = Convert.ToBase64String(MemoryMarshal.AsBytes(values.ToArray().AsSpan())),
    };

    public static JsonObject Pack(Parameter parameter) => Pack(parameter.ToArray(), parameter.Rows, parameter.Columns);

    public static JsonObject ByName(IEnumerable<Parameter> parameters, Func<Parameter, JsonNode?> describe) =>
        new(parameters.Select(parameter => KeyValuePair.Create(parameter.Name, describe(parameter))));

    public static JsonArray List(IEnumerable<double> values) => new([.. values.Select(value => (JsonNode)value)]);
}
