using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using static Spindrift.GridSystem;

namespace Spindrift;

/// <summary>
/// Least squares on a curve of the state and some plain inputs, where the state has a probability at each point.
/// </summary>
internal sealed class GridRegression(int inputs)
{
    /// <summary>
    /// A bend at a knot costs as much as an error of its size in so many rows. It carries a curve across a gap.
    /// </summary>
    private const double Stiffness = 0.5;

    private readonly float[] weights = new float[Points], targets = new float[Points];
    private readonly float[][] weightedInputs = [.. Enumerable.Range(0, inputs).Select(_ => new float[Points])];
    private readonly Matrix<double> products = CreateMatrix.Dense<double>(Knots + inputs, Knots + inputs);
    private readonly Vector<double> right = CreateVector.Dense<double>(Knots + inputs);
    private double squares, rows;

    /// <param name="probabilities">Of each point.</param>
    /// <param name="weightedTargets">Those times the target's mean there.</param>
    /// <param name="square">The mean of the target's square.</param>
    /// <param name="plain">The other inputs.</param>
    public void Add(float[] probabilities, float[] weightedTargets, double square, double[] plain)
    {
        TensorPrimitives.Add(weights, probabilities, weights);
        TensorPrimitives.Add(targets, weightedTargets, targets);
        for (int i = 0; i < inputs; i++)
        {
            TensorPrimitives.MultiplyAdd(probabilities, (float)plain[i], weightedInputs[i], weightedInputs[i]);
            right[Knots + i] += plain[i] * TensorPrimitives.Sum(weightedTargets);
            for (int j = 0; j < inputs; j++)
                products[Knots + i, Knots + j] += plain[i] * plain[j];
        }

        (squares, rows) = (squares + square, rows + 1);
    }

    /// <summary>The curve's knots and then the inputs' weights, and the deviation of what they leave.</summary>
    public (double[] Values, double Deviation) Solve()
    {
        Matrix<double> shares = CreateMatrix.DenseOfColumnArrays(Enumerable.Range(0, Points).Select(Shares));
        Vector<double> AtKnots(float[] values) => shares * CreateVector.Dense(Points, point => (double)values[point]);
        products.SetSubMatrix(0, 0, shares.MapIndexed((_, point, share) => share * weights[point]).TransposeAndMultiply(shares));
        right.SetSubVector(0, Knots, AtKnots(targets));
        for (int i = 0; i < inputs; i++)
        {
            products.SetColumn(Knots + i, 0, Knots, AtKnots(weightedInputs[i]));
            products.SetRow(Knots + i, 0, Knots, AtKnots(weightedInputs[i]));
        }

        Matrix<double> bends = CreateMatrix.Dense(
            Knots - 2, right.Count, (row, column) => (column - row) switch { 0 or 2 => 1.0, 1 => -2, _ => 0 });
        Vector<double> values = CreateVector.Dense(DampedSolver.Solve(
            products + Stiffness * bends.TransposeThisAndMultiply(bends), [.. right.Select(_ => 1e-6)], [.. right]));
        return ([.. values], Math.Sqrt(Math.Max(0, squares - 2 * values * right + values * products * values) / rows));
    }
}
