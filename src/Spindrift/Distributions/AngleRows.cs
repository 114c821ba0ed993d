namespace Spindrift;

/// <summary>The rows of a state or observation that are angles in radians, and the arithmetic that respects them.</summary>
internal sealed class AngleRows
{
    private readonly float[] mask;

    public AngleRows(int dimension, IEnumerable<int>? rows)
    {
        Rows = [.. (rows ?? []).Distinct().Order()];
        mask = new float[dimension];
        foreach (int row in Rows)
        {
            if (row < 0 || row >= dimension)
                throw new ArgumentException($"There is no row {row} to be an angle.");
            mask[row] = 1;
        }

        Others = [.. Enumerable.Range(0, dimension).Except(Rows)];
    }

    public int[] Rows { get; }

    public int[] Others { get; }

    public bool Any => Rows.Length > 0;

    public bool Contains(int row) => mask[row] != 0;

    public double Wrap(int row, double value) => Contains(row) ? Math.IEEERemainder(value, Math.Tau) : value;

    public Tensor Wrap(Tensor values) => Any ? Choose(values.WrapAngle(), values) : values;

    /// <summary>The weighted mean of each row; for an angle, the direction of the mean unit vector.</summary>
    public Tensor Mean(Tensor cloud, Tensor weights)
    {
        Tensor mean = (cloud * weights).SumColumns();
        if (!Any)
            return mean;
        Tensor sines = (cloud.Sin() * weights).SumColumns(), cosines = (cloud.Cos() * weights).SumColumns();
        return Choose(Tensor.Atan2(sines, cosines), mean);
    }

    /// <summary>The other rows, then the angles' cosines and sines: coordinates in which distance has no seam.</summary>
    public Tensor Embed(Tensor values) =>
        Any ? Tensor.Stack(values.PickRows(Others), values.PickRows(Rows).Cos(), values.PickRows(Rows).Sin()) : values;

    /// <summary>Undoes <see cref="Embed"/>.</summary>
    public Tensor Recover(Tensor embedded)
    {
        if (!Any)
            return embedded;
        Tensor angles = Tensor.Atan2(embedded[^Rows.Length..], embedded.Slice(Others.Length, Rows.Length));
        Span<int> order = stackalloc int[mask.Length];
        for (int row = 0, plain = 0, angle = Others.Length; row < order.Length; row++)
            order[row] = Contains(row) ? angle++ : plain++;
        return Tensor.Stack(embedded[..Others.Length], angles).PickRows(order);
    }

    private Tensor Choose(Tensor forAngles, Tensor forOthers)
    {
        Tensor isAngle = Tensor.Of(mask.Length, 1, mask);
        return Tensor.MultiplyAdd(forAngles, isAngle, forOthers * (1f - isAngle));
    }
}
