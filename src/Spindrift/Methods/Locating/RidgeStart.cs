using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>Starts each network as a ridge regression on the recent inputs, with a cross-validated penalty.</summary>
internal static class RidgeStart
{
    /// <summary>With more inputs, solving would take longer than training, which then starts from zero.</summary>
    private const int MostInputs = 200;

    private static readonly double[] Penalties = [1e-5, 1e-4, 1e-3, 1e-2, 3e-2, 0.1, 0.3, 1];

    /// <summary>Returns the mean square error that is left on the held-out folds.</summary>
    public static double Fit(Locator locator, WindowBatch[] folds, Workers workers)
    {
        if (locator.Recent.Size > MostInputs)
            return 1;
        var sums = new Matrix<double>[folds.Length];
        workers.Run(folds.Length, recording: false, (fold, _) => sums[fold] = Products(locator, folds[fold], fold));
        Matrix<double> total = sums.Aggregate((first, second) => first + second);
        int inputs = locator.Recent.Size + 1;
        (Matrix<double>[] fits, double error) = Penalties.Select(penalty =>
        {
            Matrix<double>[] solved = [.. sums.Select(own => Solve(total - own, inputs, penalty))];
            return (Fits: solved, Error: solved.Zip(sums, SquareError).Sum());
        }).MinBy(each => each.Error);
        foreach ((LocatorNetwork network, Matrix<double> fit) in locator.Members.Zip(fits))
        {
            network.Offset.Set(fit.Column(0).ToSingle().ToArray());
            network.Matrix.Set(fit.RemoveColumn(0).ToSingle().ToRowMajorArray());
        }

        return error / Math.Max(1, total[0, 0]) / locator.Outputs.Count;
    }

    /// <summary>A fold's sums of products of 1, the inputs and the outputs. An unknown output counts as its mean.</summary>
    private static Matrix<double> Products(Locator locator, WindowBatch batch, int fold)
    {
        int size = 1 + locator.Recent.Size + locator.Outputs.Count;
        double[] sums = new double[size * size];
        foreach ((int step, Tensor recent) in batch.Inputs())
        {
            (Tensor targets, Tensor known) = batch.Targets(step, row => row.Fold == fold);
            Tensor laid = Tensor.Stack(1f, recent, targets) * Tensor.Less(0f, known.SumRows());
            foreach ((int index, float product) in laid.Times(laid.Transpose()).ToArray().Index())
                sums[index] += product;
        }

        return CreateMatrix.Dense(size, size, sums);
    }

    private static Matrix<double> Solve(Matrix<double> sums, int inputs, double penalty)
    {
        Matrix<double> ridge = CreateMatrix.DenseIdentity<double>(inputs) * (penalty * Math.Max(1, sums[0, 0]));
        return (sums.SubMatrix(0, inputs, 0, inputs) + ridge)
            .Solve(sums.SubMatrix(0, inputs, inputs, sums.RowCount - inputs)).Transpose();
    }

    private static double SquareError(Matrix<double> fit, Matrix<double> sums)
    {
        Matrix<double> residual = (-fit).Append(CreateMatrix.DenseIdentity<double>(fit.RowCount));
        return (residual * sums).TransposeAndMultiply(residual).Trace();
    }
}
