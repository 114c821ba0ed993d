namespace Spindrift;

/// <summary>A monotone rational-quadratic spline on [-Reach, Reach], and the identity outside.</summary>
internal sealed class SplineTransformer : ITransformer
{
    private const float Reach = 4;

    // Bins and slopes stay within a factor e^Bound of even, so that the inverse is well conditioned.
    private const float Bound = 3.5f;

    private readonly int bins;
    private readonly float[] runningSum;

    public SplineTransformer(int bins)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(bins, 2);
        this.bins = bins;
        runningSum = [.. Enumerable.Range(0, (bins + 1) * bins).Select(i => i % bins < i / bins ? 1f : 0)];
    }

    /// <summary>Each bin's width and height, and the slope at each inner knot.</summary>
    public int SettingsPerRow => 3 * bins - 1;

    private int KnotRows => 3 * (bins + 1);

    public Tensor Prepare(Tensor output)
    {
        Tensor positive = ((output * (1 / Bound)).Tanh() * Bound).Exp();
        Tensor knots = Knots(positive, 0);
        for (int start = SettingsPerRow; start < output.Rows; start += SettingsPerRow)
            knots = Tensor.Stack(knots, Knots(positive, start));
        return knots;
    }

    public Mapped Apply(Tensor value, Range moved, Tensor settings, bool inverse)
    {
        Tensor moving = value[moved];
        (Tensor mapped, Tensor total) = Fused.Spline(moving[0], settings[..KnotRows], inverse);
        for (int row = 1; row < moving.Rows; row++)
        {
            (Tensor next, Tensor logSlope) = Fused.Spline(moving[row], settings.Slice(row * KnotRows, KnotRows), inverse);
            (mapped, total) = (Tensor.Stack(mapped, next), total + logSlope);
        }

        return new(Tensor.Stack(value[..moved.Start], mapped, value[moved.End..]), total);
    }

    private Tensor Knots(Tensor positive, int start)
    {
        Tensor inputs = Edges(positive.Slice(start, bins));
        Tensor outputs = Edges(positive.Slice(start + bins, bins));
        Tensor innerSlopes = positive.Slice(start + 2 * bins, bins - 1);
        return Tensor.Stack(inputs, outputs, 1f, innerSlopes, 1f);
    }

    private Tensor Edges(Tensor sizes)
    {
        Tensor edges = Tensor.Of(bins + 1, bins, runningSum).Times(sizes);
        return Tensor.MultiplyAdd(edges, 2 * Reach / edges[bins], -Reach);
    }
}
