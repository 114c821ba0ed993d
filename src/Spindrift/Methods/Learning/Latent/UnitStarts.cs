using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>Where new units begin. The numbers are the same on every seed.</summary>
internal static class UnitStarts
{
    /// <summary>More units in the dynamics, with no effect yet. The first lie near the axes, and the rest anywhere.</summary>
    public static LatentSystem Added(LatentSystem system, UnitShape shape, int count) =>
        system with { Dynamics = Added(system.Dynamics, shape, count) };

    public static UnitLayer Added(UnitLayer layer, UnitShape shape, int count)
    {
        var random = new RandomSource((ulong)layer.Shapes.Length);
        for (int unit = 0; unit < count; unit++)
        {
            int axis = layer.Shapes.Count(own => own == shape), inputs = layer.Inputs;
            double spread = axis < inputs ? 0.1 : 1 / Math.Sqrt(inputs);
            layer = layer.With(shape, CreateVector.Dense(inputs + 1, at =>
                at == inputs ? 0.5 * random.NextNormal() : (at == axis ? 1 : 0) + spread * random.NextNormal()));
        }

        return layer;
    }

    /// <summary>Each reading folded at its least value, as from a sensor that cannot tell the sign.</summary>
    public static LatentSystem Rectified(LatentSystem linear, LatentRuns data, double share)
    {
        UnitLayer layer = UnitLayer.Linear(linear.Measurement.Outer * 0);
        for (int reading = 0; reading < linear.Readings; reading++)
        {
            double[] sorted = Series.Sorted([.. data.Runs.SelectMany(run => run.Observations).Select(row => row[reading])]);
            (double least, double fold) = (sorted[0], sorted[0] + share * 2 * (sorted.Average() - sorted[0]));
            Vector<double> weights = linear.Measurement.Outer.Row(reading);
            weights[linear.States] -= fold;
            layer = layer.With(UnitShape.Absolute, weights);
            (layer.Outer[reading, linear.States], layer.Outer[reading, layer.Outer.ColumnCount - 1]) = (least, 1);
        }

        return linear with { Measurement = layer };
    }
}
