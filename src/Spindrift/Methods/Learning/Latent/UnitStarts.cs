using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>Where new units begin. The numbers are the same on every seed.</summary>
internal static class UnitStarts
{
    /// <summary>More units in the dynamics, with no effect yet.</summary>
    public static LatentSystem InDynamics(LatentSystem system, UnitShape shape, int count) =>
        system with { Dynamics = Added(system, system.Dynamics, shape, count) };

    public static LatentSystem InMeasurement(LatentSystem system, UnitShape shape, int count) =>
        system with { Measurement = Added(system, system.Measurement, shape, count) };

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
