using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>Makes one system of several, which keep their own states and average their readings.</summary>
internal static class SystemMean
{
    private const int Settling = 50;

    /// <summary>The states' noise, as a share of their change in a step.</summary>
    private const double NoiseShare = 0.25;

    /// <summary>
    /// Readings show only the mean, so the members' states start, and are corrected, in the ways that they move together.
    /// </summary>
    /// <param name="members">The systems.</param>
    /// <param name="actions">Some runs that show those ways.</param>
    public static LatentSystem Of(LatentSystem[] members, double[][][] actions)
    {
        UnitLayer dynamics = SideBySide(members, member => member.Dynamics);
        UnitLayer each = SideBySide(members, member => member.Measurement);
        (int size, int readings) = (dynamics.Outer.RowCount, members[0].Readings);
        Matrix<double> averaging = CreateMatrix.Dense(
            readings, each.Outer.RowCount, (row, column) => column % readings == row ? 1.0 / members.Length : 0);
        var system = new LatentSystem(
            dynamics, each with { Outer = averaging * each.Outer }, CreateMatrix.Dense<double>(size, size), members[0].NoiseRoot)
        {
            RunDeviations = members[0].RunDeviations,
        };

        Vector<double>[][] runs =
            [.. actions.Select(own => FreeRuns.States(system, own).Skip(Settling).Select(CreateVector.Dense).ToArray())];
        Vector<double>[] states = [.. runs.SelectMany(run => run)];
        Vector<double> centre = states.Aggregate((a, b) => a + b) / states.Length;
        return system with
        {
            InitialMean = centre.ToColumnMatrix(),
            InitialRoot = Root([.. states.Select(state => state - centre)]),
            ProcessRoot = Root([.. runs.SelectMany(run => run.Zip(run.Skip(1), (before, after) => after - before))]) * NoiseShare,
        };
    }

    private static Matrix<double> Root(Vector<double>[] samples) =>
        new ColumnMatrix().Set(CreateMatrix.DenseOfColumnVectors(samples) / Math.Sqrt(samples.Length)).Square().ToMatrix();

    /// <summary>
    /// A layer with every member's outputs and units. Each reads its own states, and the inputs that all share.
    /// </summary>
    private static UnitLayer SideBySide(LatentSystem[] members, Func<LatentSystem, UnitLayer> part)
    {
        UnitShape[] shapes = [.. members.SelectMany(member => part(member).Shapes)];
        (int size, int shared) = (members.Sum(member => member.States), part(members[0]).Inputs + 1 - members[0].States);
        Matrix<double> outer =
            CreateMatrix.Dense<double>(members.Sum(member => part(member).Outer.RowCount), size + shared + shapes.Length);
        Matrix<double> inner = CreateMatrix.Dense<double>(shapes.Length, size + shared);
        (int state, int output, int unit) = (0, 0, 0);
        foreach (LatentSystem member in members)
        {
            (UnitLayer own, int states) = (part(member), member.States);
            int Column(int at) => at < states ? state + at : size + at - states + (at < states + shared ? 0 : unit);
            foreach ((int row, int column, double weight) in own.Outer.EnumerateIndexed())
                outer[output + row, Column(column)] = weight;
            foreach ((int row, int column, double weight) in own.Inner.EnumerateIndexed())
                inner[unit + row, Column(column)] = weight;
            (state, output, unit) = (state + states, output + own.Outer.RowCount, unit + own.Shapes.Length);
        }

        return new(outer, inner, shapes);
    }
}
