using MathNet.Numerics;

namespace Spindrift;

/// <summary>Running totals of how estimates compare with true states. They add across sequences and processes.</summary>
internal sealed class Accuracy(int states, AngleRows angles)
{
    private const int Known = 0, Squares = 1, Covered = 2, Ranked = 3, PerState = 4;

    /// <summary>Each state's totals, then steps, log-likelihood and effective sample size.</summary>
    public double[] Totals { get; } = new double[PerState * states + 3];

    public long Steps => (long)Totals[^3];

    public double LogLikelihood => Totals[^2];

    public double MeanEffectiveSize => Totals[^1] / Steps;

    /// <summary>The states whose truth was known at some step.</summary>
    public int[] ScoredStates => [.. Enumerable.Range(0, states).Where(state => Total(state, Known) > 0)];

    /// <summary>How many true values there were.</summary>
    public double Scored => ScoredStates.Sum(state => Total(state, Known));

    /// <summary>The paper's RMSE: squared errors are summed over states, not averaged.</summary>
    public double Rmse => Math.Sqrt(ScoredStates.Sum(state => Math.Pow(RmseOf(state), 2)));

    /// <summary>The RMSE where there were true states, and otherwise the log-likelihood of a step.</summary>
    public double Headline => Scored > 0 ? Rmse : LogLikelihood / Steps;

    /// <summary>The share of true values between the 5% and 95% quantiles.</summary>
    public double Coverage => ScoredStates.Sum(state => Total(state, Covered)) / Scored;

    /// <summary>
    /// Mostly the mean over states of the log of their RMSE and continuous ranked probability score, which needs no common units.
    /// A third is the log of the whole RMSE, since that is the figure that users see.
    /// </summary>
    public double LogError => (2 * ScoredStates.Average(LogErrorOf) + Math.Log(Rmse + 1e-300)) / 3;

    /// <summary>The amount by which the 90% bands' coverage is outside 87% to 95%.</summary>
    public double CoverageMiss => Math.Max(0, Math.Abs(Coverage - 0.91) - 0.04);

    public static Accuracy Of(StateSpaceModel model, IEnumerable<Sequence> sequences, IEnumerable<Estimates> estimates)
    {
        var accuracy = new Accuracy(model.ReportedStates, model.Angles);
        foreach ((Sequence sequence, Estimates estimated) in sequences.Zip(estimates))
            accuracy.Add(sequence, estimated);
        return accuracy;
    }

    /// <summary>The parts may differ in their number of states only if none of those has a true value.</summary>
    public static Accuracy Sum(IReadOnlyList<Accuracy> parts)
    {
        Accuracy total = parts.MinBy(part => part.Totals.Length)!.Blank();
        for (int back = 1; back <= total.Totals.Length; back++)
            total.Totals[^back] = parts.Sum(part => part.Totals[^back]);
        return total;
    }

    public double RmseOf(int state) => Math.Sqrt(Total(state, Squares) / Total(state, Known));

    public double CoverageOf(int state) => Total(state, Covered) / Total(state, Known);

    public void Add(Sequence sequence, Estimates estimates, int from = 0)
    {
        for (int step = from; step < sequence.Length; step++)
        {
            AddStep(estimates.LogLikelihoods[step], estimates.EffectiveSampleSize[step]);
            AddTruth(
                sequence.States?[step], estimates.Mean[step], estimates.StandardDeviation[step],
                estimates.Lower[step], estimates.Upper[step]);
        }
    }

    public void AddStep(double logLikelihood, double effectiveSize)
    {
        Totals[^3]++;
        Totals[^2] += logLikelihood;
        Totals[^1] += effectiveSize;
    }

    /// <summary>Takes so many nats off the log-likelihood.</summary>
    public void Charge(double nats) => Totals[^2] -= nats;

    /// <summary>Scores one step. Without quantiles, the band is the Gaussian one.</summary>
    public void AddTruth(
        ReadOnlySpan<double> truth, ReadOnlySpan<double> mean, ReadOnlySpan<double> deviation,
        ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        Span<double> nearest = stackalloc double[Math.Min(states, truth.Length)];
        truth[..nearest.Length].CopyTo(nearest);
        angles.Unroll(nearest, mean);
        for (int state = 0; state < nearest.Length; state++)
        {
            if (double.IsNaN(truth[state]))
                continue;
            double error = nearest[state] - mean[state];
            double spread = Math.Max(deviation[state], 1e-150), z = error / spread;
            bool isCovered =
                lower.IsEmpty ? Math.Abs(z) <= 1.645 : nearest[state] >= lower[state] && nearest[state] <= upper[state];
            Span<double> totals = Totals.AsSpan(PerState * state);
            totals[Known]++;
            totals[Squares] += error * error;
            totals[Covered] += isCovered ? 1 : 0;
            totals[Ranked] += error * SpecialFunctions.Erf(z / Math.Sqrt(2))
                + spread * (Math.Sqrt(2) * Math.Exp(-z * z / 2) - 1) / Math.Sqrt(Math.PI);
        }
    }

    private Accuracy Blank() => new(states, angles);

    private double LogErrorOf(int state) => 0.5 * Math.Log(RmseOf(state) * Total(state, Ranked) / Total(state, Known) + 1e-300);

    private double Total(int state, int kind) => Totals[PerState * state + kind];
}
