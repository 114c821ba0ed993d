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
        IEnumerable<string> outputs = role == Role.Dynamics ? [.. draft.Locals, .. draft.States] : draft.Readings;
        return fit.WithBiases(outputs.Where(output => !draft.IsUnfitted(output)).Aggregate(draft, WithState), MostStates);
    }

    private Draft WithState(Draft draft, string output)
    {
        Equation equation = draft.Part(role)[output];
        int longest = draft.Table.LongestLength;
        if ((drifts ? Drift(equation.Errors, longest) : Bias(equation.Errors, longest)) is not var (share, span))
            return draft;
        double variance = Math.Min(share * Series.RobustMeanSquare(equation.Errors), equation.Variance);
        string name = draft.NameFor(output, drifts ? "drift" : "bias");
        // The biases of different sensors go together as their errors do.
        return draft.WithFading(name, variance, span, role == Role.Measurement && !drifts ? equation.Errors : [])
            .With(role, output, equation.Plus(name, role == Role.Dynamics ? draft.Steps : null, variance));
    }

    /// <summary>The errors' means over long blocks, as a share of their variance. It lasts as long as a run does.</summary>
    private (double Share, double Span)? Drift(double[] errors, int longestRun)
    {
        IEnumerable<double[]> blocks = Series.Clipped(errors).Chunk(Math.Max(1, longestRun / 5));
        IEnumerable<double> means = blocks.Where(block => block.Count(double.IsFinite) > 20).Select(Series.Mean);
        double share = Series.Mean(means.Select(mean => mean * mean)) / Series.RobustMeanSquare(errors);
        // In the dynamics, the least error that stays adds up to more than all of the jitter.
        return share > (role == Role.Dynamics ? 0 : LeastShare) ? (share, longestRun) : null;
    }

    /// <summary>The share of the errors' variance that lasts, and the steps that it fades over, by their correlations.</summary>
    private static (double Share, double Span)? Bias(double[] errors, int longestRun)
    {
        if (!Series.Lasts(errors))
            return null;
        // A sensor that reports now and then has pairs at some lags only, so each correlation is over a band of them.
        (double[] clipped, int gap) = (Series.Clipped(errors), errors.Length / errors.Count(double.IsFinite));
        double At(int lag) => Series.BandCorrelation(clipped, lag, gap);
        (double first, int half) = (At(1), 2);
        while (half < longestRun / 2 && At(half) > first / 2)
            half += (half + 3) / 4;
        double span = (half - 1) / Math.Log(2);
        return first > LeastShare ? (Math.Min(1, first * Math.Exp(1 / span)), span) : null;
    }
}
