namespace Spindrift;

/// <summary>
/// The rows of a state or observation that are angles or a quaternion, and the arithmetic that respects them. In the model's
/// units every angle is in radians.
/// </summary>
internal sealed class AngleRows
{
    public const double DegreesPerRadian = 180 / Math.PI;

    private readonly float[] mask;
    private readonly bool[] inDegrees;

    /// <param name="dimension">The rows in all.</param>
    /// <param name="rows">The angles.</param>
    /// <param name="degrees">Those of them that the user has in degrees.</param>
    /// <param name="quaternion">The rows of w, x, y and z, or none.</param>
    public AngleRows(int dimension, IEnumerable<int>? rows, IEnumerable<int>? degrees = null, int[]? quaternion = null)
    {
        Rows = [.. (rows ?? []).Distinct().Order()];
        mask = new float[dimension];
        foreach (int row in Rows)
        {
            if (row < 0 || row >= dimension)
                throw new ArgumentException($"There is no row {row} to be an angle.");
            mask[row] = 1;
        }

        inDegrees = [.. Enumerable.Range(0, dimension).Select(row => degrees?.Contains(row) ?? false)];
        Others = [.. Enumerable.Range(0, dimension).Except(Rows)];
        Quaternion = quaternion is { Length: > 0 } ? new(dimension, quaternion) : null;
    }

    public int[] Rows { get; }

    public int[] Others { get; }

    public QuaternionRows? Quaternion { get; }

    public bool Any => Rows.Length > 0 || Quaternion is not null;

    public bool Contains(int row) => mask[row] != 0;

    /// <summary>Whether the row is an angle or part of the quaternion, and so has neither a free origin nor a scale.</summary>
    public bool IsRotation(int row) => Contains(row) || Quaternion?.Contains(row) == true;

    /// <summary>The user's units in one of the model's, for such a row.</summary>
    public double ScaleOf(int row) => inDegrees[row] ? DegreesPerRadian : 1;

    public double Wrap(int row, double value) => Contains(row) ? Math.IEEERemainder(value, Math.Tau) : value;

    public double WrapInUserUnits(int row, double value) => inDegrees[row] ? Math.IEEERemainder(value, 360) : Wrap(row, value);

    /// <summary>A row of value - centre, by the shortest way round.</summary>
    public double Offset(int row, ReadOnlySpan<double> value, ReadOnlySpan<double> centre) =>
        Quaternion is { } turn && turn.Contains(row) && turn.Dot(value, centre) < 0
            ? -value[row] - centre[row]
            : Wrap(row, value[row] - centre[row]);

    /// <summary>Moves a value in the user's units to its equal that lies nearest the centre.</summary>
    public void Unroll(Span<double> value, ReadOnlySpan<double> centre)
    {
        Quaternion?.Align(value, centre);
        foreach (int row in Rows)
        {
            if (row < Math.Min(value.Length, centre.Length))
                value[row] = centre[row] + WrapInUserUnits(row, value[row] - centre[row]);
        }
    }

    /// <summary>Wraps the angles, and gives the quaternion unit length.</summary>
    public void Normalise(Span<double> state)
    {
        Quaternion?.Normalise(state);
        foreach (int row in Rows)
            state[row] = Wrap(row, state[row]);
    }

    /// <inheritdoc cref="Normalise(Span{double})"/>
    public Tensor Normalise(Tensor states) => Wrap(Quaternion?.Normalise(states) ?? states);

    /// <summary>values - centre, by the shortest way round.</summary>
    public Tensor Offsets(Tensor values, Tensor centre) => Wrap((Quaternion?.Align(values, centre) ?? values) - centre);

    /// <summary>The weighted mean of each row; for an angle, the direction of the mean unit vector.</summary>
    public Tensor Mean(Tensor cloud, Tensor weights)
    {
        Tensor mean = Quaternion?.Mean(cloud, weights) ?? (cloud * weights).SumColumns();
        if (Rows.Length == 0)
            return mean;
        Tensor sines = (cloud.Sin() * weights).SumColumns(), cosines = (cloud.Cos() * weights).SumColumns();
        return Choose(Tensor.Atan2(sines, cosines), mean);
    }

    /// <summary>The other rows, then the angles' cosines and sines: coordinates in which distance has no seam.</summary>
    public Tensor Embed(Tensor values) => Rows.Length == 0
        ? values
        : Tensor.Stack(values.PickRows(Others), values.PickRows(Rows).Cos(), values.PickRows(Rows).Sin());

    /// <summary>Undoes <see cref="Embed"/>.</summary>
    public Tensor Recover(Tensor embedded)
    {
        if (Rows.Length == 0)
            return embedded;
        Tensor angles = Tensor.Atan2(embedded[^Rows.Length..], embedded.Slice(Others.Length, Rows.Length));
        Span<int> order = stackalloc int[mask.Length];
        for (int row = 0, plain = 0, angle = Others.Length; row < order.Length; row++)
            order[row] = Contains(row) ? angle++ : plain++;
        return Tensor.Stack(embedded[..Others.Length], angles).PickRows(order);
    }

    private Tensor Wrap(Tensor values) => Rows.Length > 0 ? Choose(values.WrapAngle(), values) : values;

    private Tensor Choose(Tensor forAngles, Tensor forOthers)
    {
        Tensor isAngle = Tensor.Of(mask.Length, 1, mask);
        return Tensor.MultiplyAdd(forAngles, isAngle, forOthers * (1f - isAngle));
    }
}
