using System.Numerics.Tensors;
using Spindrift.Autodiff;

namespace Spindrift.Experiments;

/// <summary>Held-out sequences of a linear system with their exact answers, against which filters are scored.</summary>
internal sealed class Examination
{
    private readonly LinearSystem truth;
    private readonly Sequence[] sequences;
    private readonly Estimates[] exact;

    public Examination(LinearSystem truth, int count, ulong seed)
    {
        SpecifiedModel model = truth.Build();
        (this.truth, sequences) = (truth, [.. truth.Simulate(count, seed)]);
        exact = [.. sequences.Select(sequence => LinearSystem.Exact(model, sequence))];
    }

    public static Metric ParameterError { get; } = new("parameter_error", "Parameter error");

    /// <summary>The L2 distance of a sequence's filtered means from the exact ones, averaged over sequences.</summary>
    public static Metric PosteriorMeanError { get; } = new("posterior_mean_error", "Posterior-mean error");

    public static Metric ExactLogLikelihood { get; } = new("exact_log_likelihood", "Exact log-likelihood", "F1");

    public Outcome Score(SpecifiedModel model, FilterOptions options, CancellationToken cancellation)
    {
        var marks = new Mark[sequences.Length];
        new Workers(options.Threads).Run(marks.Length, recording: false, (index, tape) =>
        {
            cancellation.ThrowIfCancellationRequested();
            marks[index] = MarkOf(
                index, Inference.Filter(model, sequences[index], Inference.ForSequence(options, index, marks.Length), tape));
        });
        Outcome outcome = Summarise(marks, truth.DistanceTo(LinearSystem.Of(model)));
        outcome[Metric.EffectiveSize] = marks.Average(mark => mark.EffectiveSize);
        return outcome;
    }

    /// <summary>The Kalman filter's own row.</summary>
    public Outcome ScoreExact() => Summarise([.. exact.Select((estimates, index) => MarkOf(index, estimates))], 0);

    private static double SquaredDistance(double[][] first, double[][] second) =>
        first.Zip(second, (a, b) => Math.Pow(TensorPrimitives.Distance<double>(a, b), 2)).Sum();

    private Mark MarkOf(int index, Estimates estimates) => new(
        Math.Sqrt(SquaredDistance(estimates.Mean, exact[index].Mean)),
        SquaredDistance(estimates.Mean, sequences[index].States!) / LinearSystem.Steps,
        estimates.EffectiveSampleSize.Average(),
        estimates.LogLikelihood);

    private Outcome Summarise(Mark[] marks, double parameterError) => new()
    {
        [ParameterError] = parameterError,
        [PosteriorMeanError] = marks.Average(mark => mark.FromExact),
        [Metric.Elbo] = marks.Average(mark => mark.LogLikelihood),
        [ExactLogLikelihood] = exact.Average(estimates => estimates.LogLikelihood),
        [Metric.Rmse] = Math.Sqrt(marks.Average(mark => mark.SquaredError)),
    };

    private readonly record struct Mark(double FromExact, double SquaredError, double EffectiveSize, double LogLikelihood);
}
