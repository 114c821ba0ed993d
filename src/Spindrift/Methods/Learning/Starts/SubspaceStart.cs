using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Spindrift;

/// <summary>
/// Canonical variate analysis (Larimore, 1990). The states are those combinations of the recent past that say most of the near
/// future, once the actions to come are allowed for. Least squares on them gives a linear model of any order, with no iteration.
/// </summary>
internal sealed class SubspaceStart
{
    private const int MostRows = 3000, LongestReach = 16, MostColumns = 100, RowsPerColumn = 4;

    /// <summary>The noise that each column is given, so that a constant or periodic one leaves the problem solvable.</summary>
    private const double Ridge = 1e-7;

    private readonly (Sequence Run, int Step)[] rows;
    private readonly int reach;
    private readonly Matrix<double> states, nextStates;

    private SubspaceStart((Sequence Run, int Step)[] rows, int reach)
    {
        (this.rows, this.reach) = (rows, reach);
        Matrix<double> past = Table(Past), future = Table((run, step) => Join(run.Observations, step, reach));
        Matrix<double> given = Table((run, step) => [1, .. Join(run.Actions!, step + 1, reach - 1)]);
        Matrix<double> factor = Triangle(given.Append(past).Append(future));
        (int first, int width, int ahead) = (given.ColumnCount, past.ColumnCount, future.ColumnCount);
        Matrix<double> whitened = factor.SubMatrix(first, width + ahead, first + width, ahead).QR(QRMethod.Thin).Q;
        Matrix<double> directions = whitened.SubMatrix(0, width, 0, ahead).Svd().U.SubMatrix(0, width, 0, Math.Min(width, ahead));
        Matrix<double> weights = factor.SubMatrix(first, width, first, width).Solve(directions);
        weights = weights.NormalizeColumns(2) * CreateMatrix.DenseOfDiagonalVector((past * weights.NormalizeColumns(2))
            .ColumnNorms(2).Map(norm => Math.Sqrt(rows.Length) / (norm + Ridge)));
        (states, nextStates) = (past * weights, Table((run, step) => Past(run, step + 1)) * weights);
    }

    public int MostStates => states.ColumnCount;

    /// <summary>Null if the runs are too few or too short.</summary>
    public static SubspaceStart? Of(LatentRuns data)
    {
        Sequence[] runs = [.. data.Runs.Select(run => new Sequence(Filled(run.Observations)) { Actions = Filled(run.Actions!) })];
        int columns = 2 * (data.Readings + data.Actions);
        for (int reach = Math.Clamp(MostColumns / columns, 2, LongestReach); reach >= 2; reach--)
        {
            (Sequence, int)[] rows = [.. runs.SelectMany(run =>
                Enumerable.Range(reach, Math.Max(0, run.Length - 2 * reach)).Select(step => (run, step)))];
            int stride = (rows.Length + MostRows - 1) / MostRows;
            if (rows.Length >= Math.Max(RowsPerColumn * reach * columns, data.Steps / 2))
                return new([.. rows.Where((_, index) => index % stride == 0)], reach);
        }

        return null;
    }

    public LatentSystem Fit(int order)
    {
        Matrix<double> now = states.SubMatrix(0, rows.Length, 0, order);
        (Matrix<double> dynamics, Matrix<double> process) = Regress(
            now.Append(Table((run, step) => [.. run.Actions![step + 1], 1])), nextStates.SubMatrix(0, rows.Length, 0, order));
        (Matrix<double> measurement, Matrix<double> noise) =
            Regress(now.Append(Table((_, _) => [1])), Table((run, step) => run.Observations[step]));
        // Both residuals are the same innovation, a step apart. A singular noise would also be a saddle of the likelihood.
        process += CreateMatrix.DenseOfDiagonalVector(process.RowNorms(2) / 10);
        return new(UnitLayer.Linear(dynamics), UnitLayer.Linear(measurement), process / 2, noise / 2);
    }

    /// <summary>The coefficients, and a lower factor of the residuals' covariance.</summary>
    private static (Matrix<double> Map, Matrix<double> Root) Regress(Matrix<double> inputs, Matrix<double> outputs)
    {
        (int width, int count) = (inputs.ColumnCount, outputs.ColumnCount);
        Matrix<double> factor = Triangle(inputs.Append(outputs));
        Matrix<double> root = factor.SubMatrix(width, count, width, count).Transpose() / Math.Sqrt(inputs.RowCount);
        return (factor.SubMatrix(0, width, 0, width).Solve(factor.SubMatrix(0, width, width, count)).Transpose(),
            root * CreateMatrix.DenseOfDiagonalVector(root.Diagonal().PointwiseSign()));
    }

    /// <summary>The columns' upper factor. Their products would square the condition number, and lose a precise sensor.</summary>
    private static Matrix<double> Triangle(Matrix<double> table) => new ColumnMatrix()
        .Set(table.Stack(CreateMatrix.DenseIdentity<double>(table.ColumnCount) * Ridge * Math.Sqrt(table.RowCount)).Transpose())
        .Square().ToMatrix().Transpose();

    private static double[] Join(double[][] rows, int first, int count) =>
        [.. rows[first..(first + count)].SelectMany(row => row)];

    /// <summary>The last value seen stands in for a gap. The likelihood, which comes next, leaves gaps out.</summary>
    private static double[][] Filled(double[][] rows)
    {
        double[] held = [.. rows[0].Select((_, column) => rows.Select(row => row[column]).FirstOrDefault(double.IsFinite))];
        return [.. rows.Select(row => held = [.. row.Zip(held, (value, last) => double.IsFinite(value) ? value : last)])];
    }

    /// <summary>A row's own action has moved the state by the time that it is read.</summary>
    private double[] Past(Sequence run, int step) =>
        [.. Join(run.Observations, step - reach, reach), .. Join(run.Actions!, step - reach + 1, reach)];

    private Matrix<double> Table(Func<Sequence, int, double[]> cells) =>
        CreateMatrix.DenseOfRowArrays(rows.Select(row => cells(row.Run, row.Step)));
}
