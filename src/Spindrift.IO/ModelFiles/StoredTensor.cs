using System.Runtime.InteropServices;

namespace Spindrift.IO;

/// <summary>A tensor as a safetensors file holds it.</summary>
/// <param name="Type">F32, F64 or U8.</param>
/// <param name="Shape">The length of each axis.</param>
/// <param name="Bytes">The values in row-major order, little-endian as on every processor that Spindrift runs on.</param>
internal sealed record StoredTensor(string Type, int[] Shape, byte[] Bytes)
{
    /// <summary>A tensor of the given shape, or a vector where none is given.</summary>
    public static StoredTensor Of(ReadOnlySpan<float> values, int[]? shape = null) => From("F32", values, shape);

    public static StoredTensor Of(ReadOnlySpan<double> values, int[]? shape = null) => From("F64", values, shape);

    public static StoredTensor Of(ReadOnlySpan<byte> values, int[]? shape = null) => From("U8", values, shape);

    /// <summary>The bytes in one value, or 0 for a type that is not supported.</summary>
    public static int SizeOf(string? type) => type switch { "F64" => 8, "F32" => 4, "U8" => 1, _ => 0 };

    public float[] ToFloats() =>
        Type == "F32" ? MemoryMarshal.Cast<byte, float>(Bytes).ToArray() : Array.ConvertAll(ToDoubles(), value => (float)value);

    public double[] ToDoubles() => Type switch
    {
        "F64" => MemoryMarshal.Cast<byte, double>(Bytes).ToArray(),
        "F32" => Array.ConvertAll(ToFloats(), value => (double)value),
        _ => Array.ConvertAll(Bytes, value => (double)value),
    };

    private static StoredTensor From<T>(string type, ReadOnlySpan<T> values, int[]? shape)
        where T : struct
    {
        shape ??= [values.Length];
        if (shape.Aggregate(1L, (count, length) => count * length) != values.Length)
            throw new ArgumentException($"{values.Length} values do not fill the shape [{string.Join(", ", shape)}].",
                nameof(shape));
        return new(type, shape, MemoryMarshal.AsBytes(values).ToArray());
    }
}
