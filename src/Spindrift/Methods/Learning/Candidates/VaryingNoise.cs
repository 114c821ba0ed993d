using Spindrift.Equations;

namespace Spindrift;

/// <summary>Noise that grows with the actions, as a wheel slips and a sensor shakes only in motion.</summary>
/// <param name="role">The part.</param>
internal sealed class VaryingNoise(Role role) : ICandidate
{
    /// <summary>The log-density a row that it must win in some equation.</summary>
    private const double LeastGain = 0.05;

    /// <summary>The shares of the mean variance that may remain at rest.</summary>
    private static readonly double[] RestShares = [0.5, 0.25, 0.1, 0.03, 0.01];

    public string Name => $"noise that grows with the actions in the {role.Name()}";

    public double Margin => 0.02;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        if (fit.Draft is not { Columns.Actions: [_, ..] actions } draft)
            return null;
        string[] scaled = [.. actions.Select((name, column) => $"{EquationTokens.Quoted(name)} / {Equation.Number(draft.Units.Actions.Scales[column])}")];
        string[] sizes = [.. scaled.Select(action => $"abs({action})"), .. scaled.Length > 1 ? [$"hypot({string.Join(", ", scaled)})"] : (string[])[]];
        (string Text, double[] Values)[] spreads = [.. from size in sizes from rest in RestShares select Spread(draft.Table, size, rest)];
        Draft richer = draft;
        foreach (string output in draft.Outputs(role).Where(name => !draft.IsUnfitted(name) && draft.Part(role)[name].Errors is not []))
        {
            Equation equation = draft.Part(role)[output];
            double[] errors = Series.Clipped(equation.Errors);
            double Loss(double[] spread) => Series.Mean(Series.Zip(spread, errors, (by, error) => Math.Log(by) + 0 * error))
                + Math.Log(Series.Mean(Series.Zip(spread, errors, (by, error) => error * error / (by * by)))) / 2;
            (string text, double[] values) = spreads.MinBy(spread => Loss(spread.Values));
            if (Loss(values) < Loss(Array.ConvertAll(values, _ => 1.0)) - LeastGain)
                richer = richer.With(role, output, equation with { Spread = text });
        }

        return ReferenceEquals(richer, draft) ? null : fit.With(richer);
    }

    /// <summary>A factor on a deviation whose square is 1 on average, and grows from its value at rest with an action's size.</summary>
    private static (string, double[]) Spread(RowTable table, string size, double rest)
    {
        string text = $"sqrt({Equation.Number(rest)} + {Equation.Number((1 - rest) / (Series.Mean(table.Evaluate(size)) + 1e-9), 3)} * {size})";
        return (text, table.Evaluate(text));
    }
}
