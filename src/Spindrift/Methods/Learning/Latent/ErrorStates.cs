using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>
/// What a free run gets wrong of a reading lasts for some steps. Two linear states that add to the reading, and that neither move
/// the others nor are moved by them, predict that error without changing the run (Box and Jenkins, 1970).
/// </summary>
internal static class ErrorStates
{
    /// <summary>A start for a fit, in which brief errors of the size of a free run's take over most of the noise.</summary>
    public static LatentSystem Started(LatentSystem system)
    {
        Vector<double> sizes = system.RunDeviations.Column(0).PointwiseAbs();
        return Added(system with { NoiseRoot = CreateMatrix.DenseOfDiagonalVector(sizes / 10) }, sizes, steps: 4);
    }

    /// <summary>The system with a pair for each reading, as a critically damped process.</summary>
    /// <param name="system">The system.</param>
    /// <param name="deviations">The size of each reading's error.</param>
    /// <param name="steps">How long an error lasts.</param>
    public static LatentSystem Added(LatentSystem system, Vector<double> deviations, double steps)
    {
        (int own, int added) = (system.States, 2 * system.Readings);
        Matrix<double> Widened(Matrix<double> map) => CreateMatrix.Dense(map.RowCount, map.ColumnCount + added,
            (row, column) => column < own ? map[row, column] : column < own + added ? 0 : map[row, column - added]);
        Matrix<double> Lengthened(Matrix<double> map) => map.Stack(CreateMatrix.Dense<double>(added, map.ColumnCount));

        (Matrix<double> dynamics, Matrix<double> measurement) =
            (Lengthened(Widened(system.Dynamics.Outer)), Widened(system.Measurement.Outer));
        Matrix<double> process = Lengthened(Widened(system.ProcessRoot));
        double kept = Math.Exp(-1 / steps), renewed = 1 - kept * kept;
        for (int reading = 0, first = own; reading < system.Readings; reading++, first += 2)
        {
            // The second has unit variance, and so has the first, which smooths it.
            dynamics[first, first] = dynamics[first + 1, first + 1] = kept;
            dynamics[first, first + 1] = renewed / Math.Sqrt(1 + kept * kept);
            (process[first, first], process[first + 1, first + 1]) = (renewed / 10, Math.Sqrt(renewed));
            measurement[reading, first] = deviations[reading];
        }

        return system with
        {
            Dynamics = new(dynamics, Widened(system.Dynamics.Inner), system.Dynamics.Shapes),
            Measurement = new(measurement, Widened(system.Measurement.Inner), system.Measurement.Shapes),
            ProcessRoot = process,
            InitialMean = Lengthened(system.InitialMean),
            InitialRoot = system.InitialRoot.DiagonalStack(CreateMatrix.DenseIdentity<double>(added)),
            Errors = system.Errors + added,
        };
    }
}
