using Spindrift.Equations;

namespace Spindrift;

/// <summary>
/// A hidden state for each error of a part that lasts: a sensor's bias, which comes and goes, or its drift, which wanders off.
/// The filter then tells it from the state, and no longer takes each reading as fresh evidence.
/// </summary>
/// <param name="role">The part. In the dynamics, the errors are those of the sensors behind the actions.</param>
/// <param name="drifts">Whether to look for the slowest errors, and not the largest.</param>
internal sealed class LastingErrors(Role role, bool drifts) : ICandidate
{
    private const int MostStates = 12;

    /// <summary>The least share of an error's variance that is worth a state.</summary>
    private const double LeastShare = 0.1;

    public string Name => $"{(drifts ? "drift" : "bias")} in the {role.Name()}";

    public double Margin => 0.02;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        if (fit.Draft is not { } draft)
            return null;
        Draft richer = draft.Part(role).Keys.Order(StringComparer.Ordinal).Where(output => !draft.IsUnfitted(output)).Aggregate(draft, WithState);
        return richer.Hidden.Count - draft.Hidden.Count is > 0 and <= MostStates
            ? fit.With(richer) with { WithoutBiases = fit.WithoutBiases ?? fit }
            : null;
    }

    private Draft WithState(Draft draft, string output)
    {
        Equation equation = draft.Part(role)[output];
        if (Slow(equation.Errors, draft.Table.LongestLength) is not var (share, span))
            return draft;
        double variance = Math.Min(share * Series.RobustMeanSquare(equation.Errors), equation.Variance);
        string name = draft.NameFor(output, drifts ? "drift" : "bias");
        // The biases of different sensors go together as their errors do.
        return draft.WithFading(name, variance, span, role == Role.Measurement && !drifts ? equation.Errors : [])
            .With(role, output, equation.Plus(name, role == Role.Dynamics ? draft.Steps : null, variance));
    }

    /// <summary>The share of the errors' variance that lasts, and the steps over which it fades, from their correlations.</summary>
    private (double Share, double Span)? Slow(double[] errors, int longestRun)
    {
        double[] clipped = Series.Clipped(errors);
        if (drifts)
        {
            double[] means = [.. clipped.Chunk(Math.Max(1, longestRun / 5)).Where(block => block.Count(double.IsFinite) > 20).Select(Series.Mean)];
            double share = Series.Mean(means.Select(mean => mean * mean)) / Series.RobustMeanSquare(errors);
            // In the dynamics, the least error that stays adds up to more than all of the jitter.
            return share > (role == Role.Dynamics ? 0 : LeastShare) ? (share, longestRun) : null;
        }

        if (!Series.Lasts(errors))
            return null;
        int gap = (int)Math.Round((double)errors.Length / errors.Count(double.IsFinite));
        // A sensor that reports now and then has pairs at some lags only, so each correlation is over a band of them.
        double At(int lag) => Series.BandCorrelation(clipped, lag, gap);
        double first = At(1);
        int half = 2;
        while (half < longestRun / 2 && At(half) > first / 2)
            half += (half + 3) / 4;
        double span = Math.Max(1, half - 1) / Math.Log(2);
        return first > LeastShare ? (Math.Min(1, first * Math.Exp(1 / span)), span) : null;
    }
}
