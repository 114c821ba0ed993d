namespace Spindrift;

/// <summary>
/// A Gaussian's mean and factor around noise that is independent between groups of rows, so that a group that is wholly
/// missing costs nothing to leave out. The covariance must not correlate groups.
/// </summary>
internal sealed class Sensors(Gaussian frame, (int[] Rows, Distribution Noise)[] groups) : Distribution(frame.Dimension)
{
    // Where each row stands once the groups are stacked.
    private readonly int[] fromGrouped =
        [.. groups.SelectMany(group => group.Rows).Index().OrderBy(row => row.Item).Select(row => row.Index)];

    public override Tensor Sample(Conditions given)
    {
        Tensor noise = groups[0].Noise.Sample(given);
        foreach ((_, Distribution next) in groups.AsSpan(1))
            noise = Tensor.Stack(noise, next.Sample(given));
        return frame.Place(noise.PickRows(fromGrouped), given);
    }

    public override Tensor LogDensity(Tensor value, Conditions given) =>
        LogMarginal(value, Tensor.Filled(Dimension, 1, 1), given);

    /// <summary>Here <paramref name="present"/> may differ from column to column. Only whole groups then count.</summary>
    public override Tensor LogMarginal(Tensor value, Tensor present, Conditions given)
    {
        Factor factor = frame.Factor(given);
        Tensor residual = frame.Residual(value, given) * present, noise = factor.Whiten(residual), total = 0f;
        Tensor logScales = (factor.IsDiagonal ? factor.Scale : factor.Scale.Diagonal()).Log();
        foreach ((int[] rows, Distribution shape) in groups)
        {
            Tensor own = present.PickRows(rows), count = own.SumRows();
            if (count.Columns == 1 && count[0, 0] == 0)
                continue;
            Tensor logScale = logScales.PickRows(rows).SumRows();
            if (count.Columns > 1 || count[0, 0] == rows.Length)
            {
                total += (shape.LogDensity(noise.PickRows(rows), given) - logScale) * Tensor.Less(rows.Length - 0.5f, count);
                continue;
            }

            Tensor whitener = factor.WhitenerMatrix.PickRows(rows).Transpose().PickRows(rows).Transpose();
            total += Marginalisation.LogMarginal(shape, residual.PickRows(rows), whitener, own, given) - logScale;
        }

        return total;
    }
}
