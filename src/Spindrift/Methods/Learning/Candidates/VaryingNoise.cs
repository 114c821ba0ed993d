using Spindrift.Equations;

namespace Spindrift;

/// <summary>Noise that grows with the actions, as a wheel slips and a sensor shakes only in motion.</summary>
/// <param name="role">The part.</param>
internal sealed class VaryingNoise(Role role) : ICandidate
{
    /// <summary>The log-density a row that it must win in an equation.</summary>
    private const double LeastGain = 0.05;

    /// <summary>The shares of the mean variance that may remain at rest.</summary>
    private static readonly double[] RestShares = [0.5, 0.25, 0.1, 0.03, 0.01];

    public string Name => $"noise that varies in the {role.Name()}";

    public double Margin => 0.02;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        if (fit.Draft is not { Columns.Actions: [_, ..] } draft)
            return null;
        (string Text, double[] Values)[] spreads =
            [.. from size in Sizes(draft) from rest in RestShares select Spread(draft.Table, size, rest)];
        Draft richer = draft;
        foreach (string output in draft.Outputs(role).Where(name => !draft.IsUnfitted(name)))
        {
            Equation equation = draft.Part(role)[output];
            double[] errors = Series.Clipped(equation.Errors);
            (string text, double[] values) = spreads.MinBy(spread => Loss(errors, spread.Values));
            if (Loss(errors, values) < Loss(errors, Array.ConvertAll(values, _ => 1.0)) - LeastGain)
                richer = richer.With(role, output, equation with { Spread = text });
        }

        return fit.With(richer);
    }

    /// <summary>The size of each action, and of all together.</summary>
    private static IEnumerable<string> Sizes(Draft draft)
    {
        string[] scaled = [.. draft.Columns.Actions.Zip(
            draft.Units.Actions.Scales, (name, scale) => $"{EquationTokens.Quoted(name)} / {Equation.Number(scale)}")];
        IEnumerable<string> each = scaled.Select(action => $"abs({action})");
        return scaled.Length > 1 ? each.Append($"hypot({string.Join(", ", scaled)})") : each;
    }

    /// <summary>A factor on a deviation. Its square is 1 on average, and grows from its value at rest.</summary>
    private static (string, double[]) Spread(RowTable table, string size, double rest)
    {
        double slope = (1 - rest) / (Series.Mean(table.Evaluate(size)) + 1e-9);
        string text = $"sqrt({Equation.Number(rest)} + {Equation.Number(slope, 3)} * {size})";
        return (text, table.Evaluate(text));
    }

    /// <summary>Minus the errors' mean log-density, at the scale that suits them best.</summary>
    private static double Loss(double[] errors, double[] spread) =>
        Series.Mean(Series.Zip(errors, spread, (error, by) => double.IsNaN(error) ? error : Math.Log(by)))
        + Math.Log(Series.Mean(Series.Zip(errors, spread, (error, by) => error * error / (by * by)))) / 2;
}
