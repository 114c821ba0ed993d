using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>Starts each network as a ridge regression on the recent inputs, with a cross-validated penalty.</summary>
internal static class RidgeStart
{
    /// <summary>With more inputs, solving would take longer than training, which then starts from zero.</summary>
    private const int MostInputs = 260;

    /// <summary>The share of the squared error that the running averages, and each shorter memory, must remove.</summary>
    private const double PriceOfAverages = 0.03, PriceOfForgetting = 0.02;

    private static readonly double[] Penalties = [1e-5, 1e-4, 1e-3, 1e-2, 3e-2, 0.1, 0.3, 1];

    /// <summary>
    /// Sensors drift, and a model is used after its data ends, so later rows count more. These are the shares of the data over
    /// which the weights may halve.
    /// </summary>
    private static readonly double[] HalfLives = [0.5, 0.25, 0.12];

    /// <summary>Also weighs the data's stretches. Returns the mean square error that is left on the held-out folds.</summary>
    public static double Fit(Locator locator, LocatorData data, WindowBatch[] folds, Workers workers)
    {
        int count = data.Weights.Length, inputs = locator.Recent.Size + 1;
        data.Weights = Fading(count, HalfLives[0]);
        if (locator.Recent.Size > MostInputs)
            return 1;
        var stretches = new Matrix<double>[count];
        workers.Run(count, recording: false, (at, _) => stretches[at] = Products(locator, folds[at % folds.Length], at));
        Matrix<double>[] plain = [.. stretches.Select(sums => WithoutAverages(sums, locator.Recent))];
        Form[] forms =
        [
            .. from sums in new[] { plain, stretches }.Index()
               from life in HalfLives.Index()
               let price = PriceOfAverages * sums.Index + PriceOfForgetting * life.Index
               select new Form(sums.Item, life.Item, LogErrorsAhead(sums.Item, life.Item, inputs) + price),
        ];
        data.Weights = Fading(count, forms.MinBy(form => form.Losses.Sum())!.HalfLife);

        // One sensor may drift and another not, so each output has a form of its own.
        int outputs = locator.Outputs.Count;
        Matrix<double>[] fits = [.. folds.Select(_ => CreateMatrix.Dense<double>(outputs, inputs))];
        double error = 0;
        foreach (IGrouping<Form, int> own in Enumerable.Range(0, outputs).GroupBy(row => forms.MinBy(form => form.Losses[row])!))
        {
            (Matrix<double>[] solved, Vector<double> errors) = CrossValidated(own.Key, folds.Length, inputs);
            foreach (int output in own)
            {
                error += errors[output] / outputs;
                foreach ((Matrix<double> fit, Matrix<double> whole) in fits.Zip(solved))
                    fit.SetRow(output, whole.Row(output));
            }
        }

        foreach ((LocatorNetwork network, Matrix<double> fit) in locator.Members.Zip(fits))
        {
            network.Offset.Set(fit.Column(0).ToSingle().ToArray());
            float[] Columns(int first, int count) => fit.SubMatrix(0, fit.RowCount, first, count).ToSingle().ToRowMajorArray();
            network.Matrix.Set(Columns(1, locator.Recent.Latest));
            network.AverageMatrix?.Set(Columns(1 + locator.Recent.Latest, network.AverageMatrix.Columns));
        }

        return error;
    }

    /// <summary>A fit without each fold, under the best penalty, and each output's mean square error on those folds.</summary>
    private static (Matrix<double>[] Fits, Vector<double> Errors) CrossValidated(Form form, int folds, int inputs)
    {
        double[] weights = Fading(form.Stretches.Length, form.HalfLife);
        Matrix<double>[] sums = [.. Enumerable.Range(0, folds).Select(fold =>
            Weighted(form.Stretches, weights.Select((weight, at) => at % folds == fold ? weight : 0)))];
        Matrix<double> total = Weighted(form.Stretches, weights);
        return Penalties.Select(penalty =>
        {
            Matrix<double>[] fits = [.. sums.Select(own => Solve(total - own, inputs, penalty))];
            return (fits, Errors: fits.Zip(sums, SquareErrors).Aggregate((a, b) => a + b) / Math.Max(1, total[0, 0]));
        }).MinBy(each => each.Errors.Sum());
    }

    private static double[] Fading(int stretches, double halfLife) =>
        [.. Enumerable.Range(1, stretches).Select(at => Math.Pow(0.5, (stretches - at) / (halfLife * stretches)))];

    private static Matrix<double> Weighted(IEnumerable<Matrix<double>> stretches, IEnumerable<double> weights) =>
        stretches.Zip(weights, (sums, weight) => sums * weight).Aggregate((first, second) => first + second);

    private static Matrix<double> WithoutAverages(Matrix<double> sums, RecentInputs recent)
    {
        bool IsAverage(int row) => row > recent.Latest && row <= recent.Size;
        return sums.MapIndexed((row, column, sum) => IsAverage(row) || IsAverage(column) ? 0 : sum);
    }

    /// <summary>Each output's log error on the last two sixths of the data, each from a fit to all before it.</summary>
    private static Vector<double> LogErrorsAhead(Matrix<double>[] stretches, double halfLife, int inputs)
    {
        int sixth = stretches.Length / 6;
        Vector<double> Ahead(int part, double penalty) => SquareErrors(
            Solve(Weighted(stretches, Fading(part * sixth, halfLife)), inputs, penalty),
            stretches.Skip(part * sixth).Take(sixth).Aggregate((first, second) => first + second));
        return Penalties.Select(penalty => (Ahead(4, penalty) + Ahead(5, penalty) + 1e-12).PointwiseAbs().PointwiseLog())
            .MinBy(losses => losses.Sum())!;
    }

    /// <summary>A stretch's sums of products of 1, the inputs and the outputs. An unknown output counts as its mean.</summary>
    private static Matrix<double> Products(Locator locator, WindowBatch batch, int stretch)
    {
        int size = 1 + locator.Recent.Size + locator.Outputs.Count;
        double[] sums = new double[size * size];
        foreach ((int step, Tensor recent) in batch.Inputs())
        {
            (Tensor targets, Tensor known) = batch.Targets(step, row => row.Fold >= 0 && row.Stretch == stretch);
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

    private static Vector<double> SquareErrors(Matrix<double> fit, Matrix<double> sums)
    {
        Matrix<double> residual = (-fit).Append(CreateMatrix.DenseIdentity<double>(fit.RowCount));
        return (residual * sums).TransposeAndMultiply(residual).Diagonal();
    }

    /// <summary>A choice of inputs and of how fast to forget, with what it costs each output on later rows.</summary>
    private sealed record Form(Matrix<double>[] Stretches, double HalfLife, Vector<double> Losses);
}
