using MathNet.Numerics.LinearAlgebra;
using Spindrift.Equations;

namespace Spindrift;

/// <summary>Units for a specification with equations and no data: where its first states and readings lie.</summary>
internal static class EquationUnits
{
    public static Units Of(ModelSpecification model)
    {
        var equations = new ModelEquations(model);
        double[] parameters = [.. model.Parameters.SelectMany(parameter => parameter.Values)];
        Scaling states = model.Initial switch
        {
            { Equations: not null } => Around(equations.Initial!, new double[model.States.Count]),
            { Low: { } low, High: { } high } => Finite((low + high) / 2, (high - low) / Math.Sqrt(12)),
            var start => Finite(start.Offset!, start.Covariance?.Diagonal().PointwiseSqrt() ?? start.Offset! * 0),
        };
        Scaling readings = equations.Measurement is { } measurement ? Around(measurement, states.Offsets)
            : Part.WithImpliedMatrix(model.Measurement, model) is { Matrix: { } matrix, Covariance: { } noise } linear
                ? Finite(
                    matrix * CreateVector.Dense(states.Offsets) + (linear.Offset ?? noise.Diagonal() * 0),
                    noise.Diagonal().PointwiseSqrt())
            : Scaling.None(model.Observations.Count);
        return SpecifiedUnits.Constrain(model, new(states, readings, Scaling.None(model.Columns.Actions.Count)));

        Scaling Around(PartEquations part, double[] state)
        {
            // The first lane has every draw at its mean, and each other lane one of them a deviation away.
            InputLayout layout = part.Names.Layout;
            Lanes inputs = new Lanes().Resize(layout.FirstDraw + part.Draws.Count, 1 + part.Draws.Count), values = new();
            for (int row = 0; row < inputs.Rows; row++)
                inputs.Share(row, row < state.Length ? state[row] : row == layout.TimeStep ? 1 : 0);
            foreach (DrawLine draw in part.Draws)
                inputs.Row(layout.FirstDraw + draw.Index)[1 + draw.Index] = 1;
            if (!part.HasMoments)
                return Scaling.None(part.Names.Outputs.Count);
            part.Moments.Evaluate(inputs, parameters, values);
            double[][] rows = [.. Enumerable.Range(0, values.Rows).Select(row => values.Row(row).ToArray())];
            static double Spread(double[] row) => Math.Sqrt(row.Sum(value => Math.Pow(value - row[0], 2)));
            return Finite(rows.Select(row => row[0]), rows.Select(Spread));
        }
    }

    private static Scaling Finite(IEnumerable<double> centres, IEnumerable<double> spreads) => new(
        [.. centres.Select(centre => double.IsFinite(centre) ? centre : 0)],
        [.. spreads.Select(spread => spread > 0 && double.IsFinite(spread) ? spread : 1)]);
}
