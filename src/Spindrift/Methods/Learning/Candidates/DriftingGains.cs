using Spindrift.Equations;

namespace Spindrift;

/// <summary>A hidden state for each coefficient that changes as time passes, as when a sensor's axes slowly turn.</summary>
/// <param name="role">The part.</param>
internal sealed class DriftingGains(Role role) : ICandidate
{
    private const int MostStates = 8, Block = 40;

    /// <summary>Neighbouring blocks of rows must agree so well on a coefficient's error.</summary>
    private const double LeastCorrelation = 0.25;

    public string Name => $"drifting gains in the {role.Name()}";

    public double Margin { get; init; } = 0.02;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        if (fit.Draft is not { } draft)
            return null;
        Draft richer = draft;
        foreach (string output in draft.Outputs(role))
        {
            foreach ((int index, (Feature term, _)) in draft.Part(role)[output].Terms.Index())
                richer = term is { Degree: > 0, Wanders: false } ? WithGain(richer, output, term, index + 1) : richer;
        }

        return fit.WithBiases(richer, MostStates);
    }

    private Draft WithGain(Draft draft, string output, Feature term, int number)
    {
        Equation equation = draft.Part(role)[output];
        double power = Series.Mean(term.Values.Select(value => value * value));
        double[] gains = [.. Series.Zip(Series.Clipped(equation.Errors), term.Values, (error, value) => error * value / power)
            .Chunk(Block).Select(Series.Mean)];
        (double near, double far) = (Series.Correlation(gains, gains, lag: 1), Series.Correlation(gains, gains, lag: 2));
        if (!(near > LeastCorrelation + 1 / Math.Sqrt(gains.Length)))
            return draft;
        double variance = near * Series.RobustMeanSquare(gains);
        double span = Math.Min(draft.Table.LongestLength, -Block / Math.Log(Math.Clamp(far / near, 0.1, 0.999)));
        string name = draft.NameFor(output, $"gain{number}");
        return draft.WithFading(name, variance, span, []).With(
            role, output, equation.Plus($"{name} * {term.Text}", role == Role.Dynamics ? draft.Steps : null, variance * power));
    }
}
