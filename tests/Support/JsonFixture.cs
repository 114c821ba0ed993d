using System.Text.Json;

namespace Spindrift.Testing;

/// <summary>Reads the JSON files of known answers.</summary>
internal static class JsonFixture
{
    public static JsonElement Load(string name) => JsonElement.Parse(File.ReadAllText(TestFiles.Fixture(name)));

    /// <summary>All the numbers in nested arrays, in order. Null is NaN.</summary>
    public static double[] Numbers(this JsonElement element) => element.ValueKind switch
    {
        JsonValueKind.Array => [.. element.EnumerateArray().SelectMany(item => item.Numbers())],
        JsonValueKind.Null => [double.NaN],
        _ => [element.GetDouble()],
    };

    public static double[] Numbers(this JsonElement element, string name) => element.GetProperty(name).Numbers();

    public static float[] Floats(this JsonElement element) => [.. element.Numbers().Select(value => (float)value)];

    public static float[] Floats(this JsonElement element, string name) => element.GetProperty(name).Floats();
}
