using Spindrift.Autodiff.Kernels;

namespace Spindrift.Equations;

/// <summary>A tensor that fills some rows of a formula's inputs.</summary>
internal readonly record struct TapeInput(Tensor Tensor, int First, Coordinates Coordinates);

/// <summary>
/// A formula as one operation on the tape. It runs in double, where a forward difference is as good as float32's exact
/// gradient, so one backward pass serves every function, table and integrator.
/// </summary>
internal sealed class TapeFormula
{
    private const double Shift = 1e-7;

    [ThreadStatic]
    private static TensorOutputs? results;

    private readonly IFormula formula;
    private readonly Lanes inputs, outputs = new(), moved = new();
    private readonly ParameterValues parameters;
    private readonly Coordinates coordinates;
    private readonly TapeInput[] sources;

    private TapeFormula(
        IFormula formula, Lanes inputs, ParameterValues parameters, Coordinates coordinates, TapeInput[] sources) =>
        (this.formula, this.inputs, this.parameters, this.coordinates, this.sources) =
            (formula, inputs, parameters, coordinates, sources);

    /// <param name="formula">The formula.</param>
    /// <param name="inputs">Its inputs, all filled in.</param>
    /// <param name="parameters">The parameters.</param>
    /// <param name="coordinates">Those of the result.</param>
    /// <param name="sources">The tensors, at most two, that inputs came from and that gradients may go back to.</param>
    public static Tensor Apply(
        IFormula formula, Lanes inputs, ParameterValues parameters, Coordinates coordinates,
        params ReadOnlySpan<TapeInput> sources)
    {
        (results ??= new()).Coordinates = coordinates;
        formula.Evaluate(inputs, parameters.Current, results);
        Tensor result = results.Tensor, distances = parameters.Distances;
        Tensor? first = sources.Length > 0 ? sources[0].Tensor : null, second = sources.Length > 1 ? sources[1].Tensor : null;
        if (!distances.NeedsGradient && first is not { NeedsGradient: true } && second is not { NeedsGradient: true })
            return result;
        var operation = new TapeFormula(formula, new Lanes().CopyFrom(inputs), parameters, coordinates, [.. sources]);
        return result.Record(operation.PassBack, distances, first, second);
    }

    private void PassBack(Tensor result)
    {
        double[] values = [.. parameters.Current];
        formula.Evaluate(inputs, values, outputs);
        if (result.First.NeedsGradient)
        {
            var used = parameters.Shifted(Shift).Where(each => formula.Entries.Contains(each.Index));
            foreach ((int row, int index, double shifted) in used)
            {
                (double own, values[index]) = (values[index], shifted);
                AddSlopes(result, values, Shift, result.First.GradientToAddTo().Row(row));
                values[index] = own;
            }
        }

        foreach ((Tensor tensor, int first, Coordinates own) in sources.Where(source => source.Tensor.NeedsGradient))
        {
            for (int row = 0; row < tensor.Rows; row++)
            {
                double[] kept = [.. inputs.Row(first + row)];
                double step = Shift * own.ScaleOf(row) + 1e-11 * kept.Where(double.IsFinite).DefaultIfEmpty().Max(Math.Abs);
                foreach (ref double value in inputs.Row(first + row))
                    value += step;
                AddSlopes(result, values, step / own.ScaleOf(row), tensor.GradientToAddTo().Row(row));
                kept.CopyTo(inputs.Row(first + row));
            }
        }
    }

    /// <summary>Adds how the loss has changed, lane by lane or in all, now that one number has moved by a step.</summary>
    private void AddSlopes(Tensor result, double[] values, double step, Span<float> gradient)
    {
        formula.Evaluate(inputs, values, moved);
        Block incoming = result.Gradient;
        for (int row = 0; row < outputs.Rows; row++)
        {
            ReadOnlySpan<double> before = outputs.Row(row), after = moved.Row(row);
            ReadOnlySpan<float> weights = incoming.Row(row);
            double scale = 1 / (step * coordinates.ScaleOf(row));
            for (int lane = 0; lane < before.Length; lane++)
            {
                // A value that is not finite, or that has jumped, has no slope.
                double change = after[lane] - before[lane];
                if (Math.Abs(change) <= 1e-2 * (Math.Abs(before[lane]) + coordinates.ScaleOf(row)))
                    gradient[gradient.Length == 1 ? 0 : lane] += (float)(weights[lane] * change * scale);
            }
        }
    }
}
