namespace Spindrift;

/// <summary>
/// Coordinates without a seam, for a network to read or predict: an angle becomes its cosine and sine, and a quaternion the
/// ten products of pairs of its parts, which are the same for -q.
/// </summary>
/// <param name="angles">The rotations among the rows.</param>
/// <param name="count">The leading rows to embed.</param>
internal sealed class Embedding(AngleRows angles, int count)
{
    private readonly int[] plain = [.. Enumerable.Range(0, count).Where(row => !angles.IsRotation(row))];
    private readonly int[] circular = [.. angles.Rows.Where(row => row < count)];
    private readonly int[] quaternion = angles.Quaternion?.Rows ?? [];

    /// <summary>For the rows that are embedded as square roots, the value that stands for zero.</summary>
    public IReadOnlyDictionary<int, double> Roots { get; init; } = new Dictionary<int, double>();

    public int Size => plain.Length + 2 * circular.Length + (quaternion.Length > 0 ? 10 : 0);

    /// <summary>A coordinate is NaN where a row that it depends on is.</summary>
    public void Embed(ReadOnlySpan<double> value, Span<double> embedded)
    {
        int next = 0;
        foreach (int row in plain)
            embedded[next++] = Roots.TryGetValue(row, out double zero) ? Math.Sqrt(Math.Max(0, value[row] - zero)) : value[row];
        foreach (int row in circular)
            (embedded[next++], embedded[next++]) = Math.SinCos(value[row]);
        for (int i = 0; i < quaternion.Length; i++)
        {
            for (int j = 0; j <= i; j++)
                embedded[next++] = value[quaternion[i]] * value[quaternion[j]] / angles.Quaternion!.Dot(value, value);
        }
    }

    /// <summary>The value whose embedding is nearest.</summary>
    public void Recover(ReadOnlySpan<double> embedded, Span<double> value)
    {
        int next = 0;
        foreach (int row in plain)
        {
            double own = embedded[next++];
            value[row] = Roots.TryGetValue(row, out double zero) ? zero + Math.Max(0, own) * own : own;
        }

        foreach (int row in circular)
            value[row] = Math.Atan2(embedded[next++], embedded[next++]);
        if (quaternion.Length > 0)
            PrincipalAxis(embedded[next..], value);
    }

    private static int Place(int i, int j) => i < j ? Place(j, i) : i * (i + 1) / 2 + j;

    /// <summary>The mean orientation is the products' leading eigenvector (Markley et al., 2007).</summary>
    private void PrincipalAxis(ReadOnlySpan<double> products, Span<double> value)
    {
        int largest = 0;
        for (int i = 1; i < 4; i++)
            largest = products[Place(i, i)] > products[Place(largest, largest)] ? i : largest;
        Span<double> axis = stackalloc double[4];
        axis.Clear();
        axis[largest] = 1;
        for (int power = 0; power < 12; power++)
        {
            for (int i = 0; i < 4; i++)
            {
                value[quaternion[i]] = 0;
                for (int j = 0; j < 4; j++)
                    value[quaternion[i]] += products[Place(i, j)] * axis[j];
            }

            angles.Quaternion!.Normalise(value);
            for (int i = 0; i < 4; i++)
                axis[i] = value[quaternion[i]];
        }
    }
}
