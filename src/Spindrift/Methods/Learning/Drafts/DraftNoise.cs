using MathNet.Numerics.LinearAlgebra;
using Spindrift.Equations;

namespace Spindrift;

/// <summary>The Gaussian noise of a draft's part, from what its equations miss.</summary>
internal static class DraftNoise
{
    /// <summary>If no two errors are more correlated than this, all are taken to be independent, which reads better.</summary>
    private const double Correlated = 0.2;

    public static Matrix<double> Covariance(Draft draft, Role role)
    {
        IReadOnlyList<string> outputs = role == Role.Dynamics ? draft.States : draft.Columns.Observations;
        IReadOnlyList<string> turn = draft.Quaternion(role);
        Equation? Of(string output) => draft.Part(role).GetValueOrDefault(output);
        // A quaternion's noise is alike in each of its parts. A reading that is ignored has no equation.
        Vector<double> deviations = CreateVector.Dense(outputs.Count, row => Math.Sqrt(turn.Contains(outputs[row])
            ? turn.Average(part => Of(part)!.Variance)
            : Of(outputs[row])?.Variance ?? draft.Linear.Measurement.Covariance![row, row]));
        double[][] errors = [.. outputs.Select(output => turn.Contains(output) ? [] : Series.Clipped(Of(output)?.Errors ?? []))];
        IReadOnlyList<IReadOnlyList<string>> groups =
            (role == Role.Dynamics ? null : draft.Linear.Measurement.Sensors) ?? [outputs];
        bool AreTogether(int i, int j) => groups.Any(group => group.Contains(outputs[i]) && group.Contains(outputs[j]));
        return Correlations(errors, AreTogether).PointwiseMultiply(deviations.OuterProduct(deviations));
    }

    private static Matrix<double> Correlations(double[][] errors, Func<int, int, bool> areTogether)
    {
        Matrix<double> pairs = CreateMatrix.Dense(errors.Length, errors.Length, (i, j) =>
            i > j && areTogether(i, j) ? Series.ClippedCorrelation(errors[i], errors[j], lag: 0) : 0);
        if (pairs.Enumerate().All(value => Math.Abs(value) < Correlated))
            pairs.Clear();

        // Correlations that were measured pair by pair need not fit together, and an exact relation leaves no density.
        pairs += pairs.Transpose();
        double least = pairs.Evd(Symmetricity.Symmetric).EigenValues.Min(value => value.Real);
        return pairs * Math.Min(1, (1 - Regression.Floor) / Math.Abs(least)) + CreateMatrix.DenseIdentity<double>(errors.Length);
    }
}
