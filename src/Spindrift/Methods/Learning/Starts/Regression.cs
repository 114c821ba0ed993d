using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>outputs = coefficients * [inputs; 1] + noise of the given covariance.</summary>
internal sealed record LinearFit(Matrix<double> Coefficients, Matrix<double> Covariance);

/// <summary>Least squares from sums of products, which add up over a team, with held-out rows to compare fits on.</summary>
internal sealed class Regression
{
    /// <summary>The share of each variance added to it, since exact relations leave a covariance singular.</summary>
    public const double Floor = 1e-3;

    private readonly int inputs, outputs;
    private readonly Matrix<double> heldOutSums;
    private readonly Matrix<double> sums;
    private readonly bool isHeldOut;

    /// <param name="training">The rows to fit.</param>
    /// <param name="heldOut">The rows to judge by.</param>
    /// <param name="inputs">The number of inputs.</param>
    /// <param name="outputs">The number of outputs.</param>
    /// <param name="lay">A row as its inputs, a 1, and its outputs.</param>
    /// <param name="dropsOutliers">Leaves out rows that miss by thirty times what most do.</param>
    public Regression(
        KnownRows training, KnownRows heldOut, int inputs, int outputs, Func<KnownRow, double[]> lay, bool dropsOutliers = false)
    {
        (this.inputs, this.outputs) = (inputs + 1, outputs);
        int size = inputs + 1 + outputs, most = Math.Max(20 * size, 20_000_000 / (size * size));
        double[][] rows = [.. training.Thinned(most).Select(lay)];
        Func<double[], bool> isKept = _ => true;
        sums = Sum(rows, isKept, training.Team);
        foreach (double reach in dropsOutliers ? [4, 4, 4, 30] : (double[])[])
        {
            isKept = Within(Fit(), reach);
            sums = Sum(rows, isKept, training.Team);
        }

        isHeldOut = heldOut.Count > 2 * size && heldOut != training;
        heldOutSums = isHeldOut ? Sum(heldOut.Thinned(most).Select(lay), isKept, heldOut.Team) : sums;
    }

    /// <summary>The best fit whose pinned inputs have the given coefficients.</summary>
    public LinearFit Fit(IReadOnlyDictionary<int, Vector<double>>? pinned = null) => Fit(sums, pinned);

    /// <summary>The same on the held-out rows too, once they have chosen what to pin.</summary>
    public LinearFit FitToAll(IReadOnlyDictionary<int, Vector<double>> pinned) =>
        Fit(isHeldOut ? sums + heldOutSums : sums, pinned);

    private LinearFit Fit(Matrix<double> sums, IReadOnlyDictionary<int, Vector<double>>? pinned)
    {
        Matrix<double> coefficients =
            CreateMatrix.Dense(outputs, inputs, (row, column) => pinned?.GetValueOrDefault(column)?[row] ?? 0);
        int[] free = [.. Enumerable.Range(0, inputs).Where(column => pinned?.ContainsKey(column) != true)];
        Matrix<double> unexplained = Residuals(coefficients) * sums;
        double ridge = 1e-9 * Count(sums) + 1e-12;
        var gram = CreateMatrix.Dense(free.Length, free.Length, (i, j) => sums[free[i], free[j]] + (i == j ? ridge : 0));
        var targets = CreateMatrix.Dense(free.Length, outputs, (i, row) => unexplained[row, free[i]]);
        Matrix<double> solved = gram.Cholesky().Solve(targets);
        foreach ((int index, int column) in free.Index())
            coefficients.SetColumn(column, solved.Row(index));

        Matrix<double> covariance = Scatter(coefficients, sums) * (Count(sums) / Math.Max(1, Count(sums) - free.Length));
        Vector<double> floors = covariance.Diagonal().PointwiseAbs() * Floor + 1e-10;
        return new(coefficients, covariance + CreateMatrix.DenseOfDiagonalVector(floors));
    }

    /// <summary>Minus the mean log-density of the held-out rows, up to a constant.</summary>
    public double Loss(LinearFit fit)
    {
        var factor = fit.Covariance.Cholesky();
        return 0.5 * (factor.DeterminantLn + factor.Solve(Scatter(fit.Coefficients, heldOutSums)).Trace());
    }

    /// <summary>An output's mean square, before any fit.</summary>
    public double MeanSquare(int output) => sums[inputs + output, inputs + output] / Count(sums);

    private double Count(Matrix<double> products) => Math.Max(1, products[inputs - 1, inputs - 1]);

    /// <summary>The matrix that turns a laid-out row into its residuals.</summary>
    private Matrix<double> Residuals(Matrix<double> coefficients) =>
        (-coefficients).Append(CreateMatrix.DenseIdentity<double>(outputs));

    private Matrix<double> Scatter(Matrix<double> coefficients, Matrix<double> products)
    {
        Matrix<double> scatter = (Residuals(coefficients) * products).TransposeAndMultiply(Residuals(coefficients));
        return (scatter + scatter.Transpose()) / (2 * Count(products));
    }

    private Func<double[], bool> Within(LinearFit fit, double reach)
    {
        double[][] residuals = Residuals(fit.Coefficients).ToRowArrays();
        double[] limits = [.. fit.Covariance.Diagonal().Select(variance => reach * Math.Sqrt(variance))];
        return row => residuals.Index().All(
            output => Math.Abs(TensorPrimitives.Dot<double>(output.Item, row)) <= limits[output.Index]);
    }

    private Matrix<double> Sum(IEnumerable<double[]> rows, Func<double[], bool> isKept, Team team)
    {
        int size = inputs + outputs;
        double[] products = new double[size * size];
        foreach (double[] row in rows.Where(isKept))
        {
            for (int i = 0; i < size; i++)
                TensorPrimitives.MultiplyAdd(row, row[i], products.AsSpan(i * size, size), products.AsSpan(i * size, size));
        }

        team.Sum(products);
        return CreateMatrix.Dense(size, size, products);
    }
}
