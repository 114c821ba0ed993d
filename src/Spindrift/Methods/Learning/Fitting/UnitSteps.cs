using System.Collections.Concurrent;
using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>
/// Turns a transition over any interval into the one over a unit step that has the same whitened noise. Fitting to those is
/// right on average, so fits by rows need know nothing else of time.
/// </summary>
/// <param name="matrix">The linear dynamics of a unit step, in the model's units.</param>
/// <param name="covariance">Its noise.</param>
/// <param name="angles">The states that wrap.</param>
internal sealed class UnitSteps(Matrix<double> matrix, Matrix<double> covariance, AngleRows angles)
{
    /// <summary>The entries that the cache of intervals may hold.</summary>
    private const int MostCached = 10_000_000;

    private readonly LinearProcess process = new(matrix, covariance);
    private readonly Matrix<double> root = Semidefinite.LowerFactor(covariance, "dynamics.covariance");
    private readonly ConcurrentDictionary<double, Conversion> conversions = [];

    /// <summary>For a model's dynamics as they now stand; null for equations, or if the steps are even.</summary>
    public static UnitSteps? For(SpecifiedModel model, Corpus corpus)
    {
        if (!corpus.HasUnevenSteps() || model.DynamicsPart.Equations is not null)
            return null;
        Part dynamics = model.DynamicsPart;
        return new(dynamics.Linear.ExactMatrix, CreateMatrix.DenseOfArray(dynamics.Covariance!.ToArray()), model.Angles);
    }

    /// <summary>The same for equations, whose mean is over each row's own interval and whose noise is its root.</summary>
    public static Tensor ConvertNoise(RowBatch batch, Gaussian dynamics, Conditions given)
    {
        Tensor roots = Tensor.Of(1, given.Particles, [.. given.Clocks!.Select(clock => (float)Math.Sqrt(clock.Interval))]);
        return (dynamics.Mean(given) + dynamics.Residual(batch.State, given) / roots).Detach();
    }

    /// <summary>Where the state would have been after one step.</summary>
    /// <param name="before">The state before.</param>
    /// <param name="after">The state after the interval.</param>
    /// <param name="mean">The mean after one step.</param>
    /// <param name="interval">The interval.</param>
    public double[] Convert(double[] before, double[] after, double[] mean, double interval)
    {
        if (interval == 1)
            return after;
        Conversion conversion = ConversionOver(interval);
        double[] expected = new double[before.Length], result = [.. mean];
        conversion.Slope.AddProduct(before, expected);
        conversion.Gain.AddProduct(mean, expected);
        conversion.Recolour.AddProduct([.. after.Select((_, row) => angles.Offset(row, after, expected))], result);
        return result;
    }

    /// <summary>The same for a batch, about the means of the given dynamics.</summary>
    public Tensor Convert(RowBatch batch, Gaussian dynamics, Conditions given)
    {
        Tensor states = batch.State, means = dynamics.Mean(given);
        double[] Column(Tensor values, int column) =>
            [.. Enumerable.Range(0, values.Rows).Select(row => (double)values[row, column])];
        for (int column = 0; column < states.Columns; column++)
        {
            double[] converted =
                Convert(Column(given.Previous, column), Column(states, column), Column(means, column), batch.IntervalOf(column));
            for (int row = 0; row < states.Rows; row++)
                states.Value[row, column] = (float)converted[row];
        }

        return states;
    }

    private Conversion ConversionOver(double interval)
    {
        if (conversions.TryGetValue(interval, out Conversion? known))
            return known;
        int size = matrix.RowCount;
        static ColumnMatrix Columns(Matrix<double> values) => new ColumnMatrix().Set(values);
        lock (process)
        {
            LinearStep step = process.Over(interval);
            Matrix<double> gain = step.Gain.ToMatrix(), own = process.RootOver(interval).ToMatrix();
            own.SetDiagonal(own.Diagonal().PointwiseMaximum(root.Diagonal() * UnevenSteps.LeastNoise));
            var made =
                new Conversion(Columns(step.Matrix.ToMatrix() - gain * matrix), Columns(gain), Columns(root * own.Inverse()));
            if (conversions.Count * (3L * size * size + 40) < MostCached)
                conversions[interval] = made;
            return made;
        }
    }

    /// <summary>The mean over the interval is slope * state + gain * the unit step's mean; recolour maps its noise.</summary>
    private sealed record Conversion(ColumnMatrix Slope, ColumnMatrix Gain, ColumnMatrix Recolour);
}
