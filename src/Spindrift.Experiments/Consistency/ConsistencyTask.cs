using MathNet.Numerics;
using Spindrift.Autodiff;

namespace Spindrift.Experiments;

/// <summary>
/// The paper's Proposition 1: a bootstrap filter that resamples by transport at every step converges if epsilon shrinks
/// faster than 1 / log N. A weak sensor makes the past matter, and so shows what resampling does to it.
/// </summary>
/// <param name="settings">The settings.</param>
/// <param name="mostParticles">The particles double from 16 up to this.</param>
internal sealed class ConsistencyTask(Settings settings, int mostParticles = 1024) : Experiment(settings)
{
    private const int FewestParticles = 16, Steps = 11;
    private const double FirstEpsilon = 0.5;
    private const string Particles = "particles";

    private static readonly LinearSystem Truth = LinearSystem.Of(1, variance: 1);

    public static Metric Predictive { get; } = new("predictive_error", "Predictive MSE", "G2");

    public static Metric Posterior { get; } = new("posterior_error", "Posterior MSE", "G2");

    public override string Name => "consistency";

    public override string Title => $"Squared error of the means at {mostParticles} particles over {Sequences} sequences, "
        + $"and its power of N from {FewestParticles} particles on";

    public override IReadOnlyList<Metric> Metrics =>
        [Predictive, PowerOf(Predictive), Posterior, PowerOf(Posterior), Metric.CpuSeconds];

    public override IReadOnlyList<string> Methods => ["shrinking-epsilon", "fixed-epsilon", "systematic"];

    public override IReadOnlyList<string> UsualMethods => Methods;

    public override string Fingerprint => $"{mostParticles}";

    private int Sequences => Settings.TestSequences ?? 40;

    /// <summary>The bound on the squared error falls as N^(-1 / 2d), and d is 1.</summary>
    private static double BoundPower => -0.5;

    public static Metric PowerOf(Metric error) => new($"{error.Key}_power", "Power of N", "F2");

    public override double? Published(string method, Metric metric) =>
        method == Methods[0] && (metric == PowerOf(Predictive) || metric == PowerOf(Posterior)) ? BoundPower : null;

    public override Outcome Perform(Run run)
    {
        SpecifiedModel bootstrap = Truth.Build(Truth.Specification with { Proposal = new() { Kind = "none" } });
        Sequence[] sequences = [.. Truth.Simulate(Sequences, run.Seed).Select(sequence => sequence.Slice(0, Steps))];
        Estimates[] exact = [.. sequences.Select(sequence => LinearSystem.Exact(bootstrap, sequence))];
        var outcome = new Outcome();
        for (int count = FewestParticles; count <= mostParticles; count *= 2)
        {
            FilterOptions options =
                run.Filtering with { Particles = count, Resampler = ResamplerOf(run.Name, count), ResampleBelow = 1 };
            var errors = new (double Predictive, double Posterior)[sequences.Length];
            new Workers(run.Threads).Run(errors.Length, recording: false, (index, tape) =>
            {
                run.Cancellation.ThrowIfCancellationRequested();
                using var tracker = new Tracker(bootstrap, Inference.ForSequence(options, index, errors.Length), tape);
                errors[index] = SquaredErrors(tracker, sequences[index], exact[index]);
            });
            outcome.Extend(Particles, count);
            outcome.Extend(Predictive.Key, errors.Average(error => error.Predictive));
            outcome.Extend(Posterior.Key, errors.Average(error => error.Posterior));
        }

        foreach (Metric error in (Metric[])[Predictive, Posterior])
        {
            outcome[error] = outcome.Curves[error.Key][^1];
            outcome[PowerOf(error)] = Fit.Power([.. outcome.Curves[Particles]], [.. outcome.Curves[error.Key]]).B;
        }

        return outcome;
    }

    public override IEnumerable<Figure> Figures(Results results) =>
        [new(Name, [Plot(results, Predictive), Plot(results, Posterior)])];

    private static Resampler ResamplerOf(string row, int particles) => row switch
    {
        "systematic" => Resampler.Systematic,
        "fixed-epsilon" => Resampler.Transport(new() { Epsilon = FirstEpsilon }),
        _ => Resampler.Transport(new() { Epsilon = FirstEpsilon * Math.Pow(Math.Log(FewestParticles, particles), 2) }),
    };

    // Just after resampling and moving, the particles without their new weights are the predictive distribution.
    private static (double Predictive, double Posterior) SquaredErrors(
        Tracker tracker, Sequence sequence, Estimates exact)
    {
        (double predictive, double posterior) = (0, 0);
        for (int step = 0; step < sequence.Length; step++)
        {
            posterior += Math.Pow(tracker.Step(sequence.Observations[step]).Mean[0] - exact.Mean[step][0], 2);
            double expected = step == 0 ? 0 : Truth.Dynamics[0, 0] * exact.Mean[step - 1][0];
            predictive += Math.Pow(MeanOfParticles((CloudFilter)tracker.Filter) - expected, 2);
        }

        return (predictive / sequence.Length, posterior / sequence.Length);
    }

    private static double MeanOfParticles(CloudFilter filter) => filter.Origin[0] + filter.Cloud.Particles.ToArray().Average();

    private static Panel Plot(Results results, Metric error)
    {
        Trace[] traces = [.. results.Rows.Select(row => row.Curve(Particles, error.Key)!)];
        (double[] counts, double first) = (traces[0].Across, traces[0].Up[0]);
        var bound = new Trace(
            "Proposition 1's rate", counts, [.. counts.Select(count => first * Math.Pow(count / counts[0], BoundPower))]);
        return new("Particles", error.Heading, [.. traces, bound with { IsReference = true }]) { LogAcross = true, LogUp = true };
    }
}
