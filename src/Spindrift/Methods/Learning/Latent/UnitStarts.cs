using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>Where new units begin. The numbers are the same on every seed.</summary>
internal static class UnitStarts
{
    /// <summary>The share of the readings that must lie at a limit, or near a fold.</summary>
    private const double SaturatedShare = 0.01, RectifiedShare = 0.05;

    /// <summary>More units in the dynamics, with no effect yet.</summary>
    public static LatentSystem InDynamics(LatentSystem system, UnitShape shape, int count) =>
        system with { Dynamics = Added(system, system.Dynamics, shape, count) };

    public static LatentSystem InMeasurement(LatentSystem system, UnitShape shape, int count) =>
        system with { Measurement = Added(system, system.Measurement, shape, count) };

    /// <summary>
    /// Each reading folded at its least value, as from a sensor that cannot tell the sign; null unless all often come near that.
    /// </summary>
    /// <param name="linear">The system.</param>
    /// <param name="data">The rows.</param>
    /// <param name="share">Where the linear reading is folded, from the least value to the mean.</param>
    public static LatentSystem? Rectified(LatentSystem linear, LatentRuns data, double share)
    {
        UnitLayer layer = UnitLayer.Linear(linear.Measurement.Outer * 0);
        for (int reading = 0; reading < linear.Readings; reading++)
        {
            double[] sorted = data.Sorted(reading);
            (double least, double rise) = (sorted[0], sorted.Average() - sorted[0]);
            if (Series.Quantile(sorted, RectifiedShare) > least + rise / 5)
                return null;
            Vector<double> weights = linear.Measurement.Outer.Row(reading);
            weights[linear.States] -= least + share * rise;
            layer = layer.With(UnitShape.Absolute, weights);
            (layer.Outer[reading, linear.States], layer.Outer[reading, layer.Outer.ColumnCount - 1]) = (least, 1);
        }

        return linear with { Measurement = layer };
    }

    /// <summary>
    /// Each reading that stays at its greatest or least value cut off there, as by a sensor's range; null if none does.
    /// </summary>
    public static LatentSystem? Saturated(LatentSystem linear, LatentRuns data)
    {
        UnitLayer layer = linear.Measurement;
        for (int reading = 0; reading < linear.Readings; reading++)
        {
            double[] sorted = data.Sorted(reading);
            foreach ((double limit, double sign) in (ReadOnlySpan<(double, double)>)[(sorted[^1], 1), (sorted[0], -1)])
            {
                if (sorted.Count(value => Math.Abs(value - limit) < 1e-3) < SaturatedShare * sorted.Length)
                    continue;
                // min(x, limit) = x - (d + |d|) / 2, where d = x - limit.
                Vector<double> beyond = linear.Measurement.Outer.Row(reading);
                beyond[linear.States] -= limit;
                layer = layer.With(UnitShape.Absolute, beyond);
                layer.Outer.SetRow(reading, 0, beyond.Count, layer.Outer.Row(reading, 0, beyond.Count) - beyond / 2);
                layer.Outer[reading, layer.Outer.ColumnCount - 1] = -sign / 2;
            }
        }

        return layer.Shapes is [] ? null : linear with { Measurement = layer };
    }

    /// <summary>The first of a shape lie near the axes, and the rest anywhere.</summary>
    private static UnitLayer Added(LatentSystem system, UnitLayer layer, UnitShape shape, int count)
    {
        var random = new RandomSource((ulong)layer.Shapes.Length);
        int[] inputs = [.. Enumerable.Range(0, layer.Inputs).Where(input => !system.IsError(input))];
        for (int unit = 0; unit < count; unit++)
        {
            int axis = layer.Shapes.Count(own => own == shape);
            double spread = axis < inputs.Length ? 0.1 : 1 / Math.Sqrt(inputs.Length);
            Vector<double> weights = CreateVector.Dense<double>(layer.Inputs + 1);
            foreach ((int index, int input) in inputs.Index())
                weights[input] = (index == axis ? 1 : 0) + spread * random.NextNormal();
            weights[layer.Inputs] = random.NextNormal() / 2;
            layer = layer.With(shape, weights);
        }

        return layer;
    }
}
