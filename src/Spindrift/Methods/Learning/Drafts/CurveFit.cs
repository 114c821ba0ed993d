using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;

namespace Spindrift;

/// <summary>Fits the parameters of an equation's form to a column, by least squares in which outliers count for little.</summary>
/// <param name="table">The rows, none of which lacks a value.</param>
/// <param name="column">What to explain.</param>
/// <param name="period">A full turn, if that is an angle; otherwise 0.</param>
internal sealed class CurveFit(RowTable table, string column, double period)
{
    private const int MostIterations = 25;

    public double[] Errors(Equation equation) => ErrorsOf(equation)([.. equation.Parameters.Select(each => each.Values[0])]);

    /// <param name="start">The equation, whose parameters are single numbers.</param>
    /// <param name="scales">How far each may have to move.</param>
    public Equation Refined(Equation start, IReadOnlyList<double> scales)
    {
        Func<double[], double[]> errors = ErrorsOf(start);
        // The optimiser's differences are shares of its values, so it is given ones.
        double[] Values(Vector<double> point) =>
            [.. start.Parameters.Select((parameter, at) => parameter.Values[0] + (point[at] - 1) * scales[at])];
        Vector<double> position = CreateVector.Dense(scales.Count, 1.0), zeros = CreateVector.Dense<double>(table.Count);
        for (int round = 0; round < 2; round++)
        {
            double outlier = Series.OutlierSize(errors(Values(position))) / 2;
            Vector<double> Residuals(Vector<double> point, Vector<double> _) =>
                CreateVector.Dense(Array.ConvertAll(errors(Values(point)), error => Softened(error / outlier)));
            try
            {
                IObjectiveModel objective = ObjectiveFunction.NonlinearModel(Residuals, zeros, zeros, accuracyOrder: 1);
                position = new LevenbergMarquardtMinimizer(stepTolerance: 1e-5, maximumIterations: MostIterations)
                    .FindMinimum(objective, position).MinimizingPoint;
            }
            catch (NonConvergenceException)
            {
                break;
            }
        }

        double[] found = Values(position);
        return start with { Parameters = [.. start.Parameters.Select((own, at) => own with { Values = [found[at]] })] };
    }

    /// <summary>Its square grows as the error's does up to 1, and then only as the error's size.</summary>
    private static double Softened(double error) =>
        double.IsFinite(error) ? error / Math.Sqrt(Math.Sqrt(1 + error * error)) : 1e3;

    private Func<double[], double[]> ErrorsOf(Equation equation)
    {
        (Func<double[], double[]> mean, double[] values) = (table.Compile(equation.Form, equation.Parameters), table[column]);
        return parameters =>
        {
            double[] errors = mean(parameters);
            for (int row = 0; row < errors.Length; row++)
            {
                double error = values[row] - errors[row];
                errors[row] = period > 0 ? error - period * Math.Round(error / period) : error;
            }

            return errors;
        };
    }
}
