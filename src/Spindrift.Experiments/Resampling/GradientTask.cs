using System.Diagnostics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using Spindrift.Autodiff;

namespace Spindrift.Experiments;

/// <summary>
/// How each resampler's gradient of the ELBO compares with the exact gradient of the log-likelihood, on one batch at the true
/// parameters, where training should come to rest. Errors are shares of the exact gradient's length, which is there the
/// batch's own sampling noise.
/// </summary>
internal sealed class GradientTask(Settings settings) : Experiment(settings with { Dimension = settings.Dimension ?? 1 })
{
    private const int Batch = 10;

    private static readonly string[] ProposalKinds = ["bootstrap", "optimal"];

    public override string Name => $"resamplers-{Settings.Dimension}";

    public override string Title => $"Error of a batch's gradient as a share of the exact gradient, D = {Settings.Dimension}, "
        + $"{Repeats} repeats, with the bootstrap and the optimal proposal";

    public override IReadOnlyList<Metric> Metrics =>
        [.. ProposalKinds.SelectMany(proposal => (Metric[])[Bias(proposal), Noise(proposal)]), Metric.SecondsPerIteration];

    public override IReadOnlyList<string> Methods => Resampler.Names;

    public override IReadOnlyList<string> UsualMethods => Methods;

    private int Repeats => Math.Max(2, Settings.Iterations ?? 100);

    private LinearSystem Truth => LinearSystem.Of(Settings.Dimension!.Value, Settings.ObservationVariance);

    /// <summary>The mean gradient's distance from the exact one. It cannot be told from noise / sqrt(repeats).</summary>
    public static Metric Bias(string proposal) => new($"{proposal}_bias", $"Bias, {proposal}", "F2");

    /// <summary>The root of the gradient's total variance over the particles' random numbers.</summary>
    public static Metric Noise(string proposal) => new($"{proposal}_noise", $"Noise, {proposal}", "F2");

    public override Outcome Perform(Run run)
    {
        Sequence[] batch = [.. Truth.Simulate(Batch, run.Seed)];
        Vector<double> exact = ExactGradient(batch, run.Cancellation);
        var outcome = new Outcome();
        var seconds = new List<double>();
        foreach (string proposal in ProposalKinds)
        {
            Vector<double>[] gradients = [.. Gradients(run, proposal, batch, seconds)];
            Vector<double> mean = gradients.Aggregate((sum, next) => sum + next) / Repeats;
            outcome[Bias(proposal)] = (mean - exact).L2Norm() / exact.L2Norm();
            outcome[Noise(proposal)] =
                Math.Sqrt(gradients.Sum(each => (each - mean) * (each - mean)) / (Repeats - 1)) / exact.L2Norm();
        }

        // The last proposal's, by when the code is fully compiled.
        outcome[Metric.SecondsPerIteration] = seconds.TakeLast(Repeats).Median();
        return outcome;
    }

    private IEnumerable<Vector<double>> Gradients(Run run, string proposal, Sequence[] batch, List<double> seconds)
    {
        SpecifiedModel model =
            Truth.Build(Truth.Specification with { Proposal = new() { Kind = proposal == "optimal" ? proposal : "none" } });
        TrainingOptions options = run.Training(new() { BatchSize = Batch, Resampler = Resampler.Named(run.Name) });
        var objective = new FilterObjective(model, Corpus.Of(batch), options);
        Parameter[] matrices = [.. ((string[])["dynamics.matrix", "measurement.matrix"])
            .Select(name => model.Parameters.Single(parameter => parameter.Name == name))];
        var workers = new Workers(run.Threads);
        var parts = new Vector<double>[Batch];
        for (int repeat = 0; repeat < Repeats; repeat++)
        {
            run.Cancellation.ThrowIfCancellationRequested();
            long started = Stopwatch.GetTimestamp();
            workers.Run(Batch, recording: true, (job, tape) =>
            {
                tape.Random.Restart(RandomSource.Key(~run.Seed, (long)repeat * Batch + job));
                objective.Run(repeat, job, tape);
                parts[job] = CreateVector.DenseOfEnumerable(matrices.SelectMany(tape.GradientOf).Select(value => (double)value));
            });
            seconds.Add(Stopwatch.GetElapsedTime(started).TotalSeconds);
            yield return parts.Aggregate((sum, next) => sum + next);
        }
    }

    /// <summary>Central differences of the Kalman filter's loss per step, in double precision.</summary>
    private Vector<double> ExactGradient(Sequence[] batch, CancellationToken cancellation)
    {
        const double Nudge = 1e-5;
        LinearGaussianModel truth = Truth.Build().Exact!;
        int size = Truth.Dimension;
        double Loss(int entry, double change)
        {
            cancellation.ThrowIfCancellationRequested();
            Matrix<double>[] matrices = [truth.Dynamics.Clone(), truth.Measurement.Clone()];
            matrices[entry / (size * size)][entry / size % size, entry % size] += change;
            SpecifiedModel model = (truth with { Dynamics = matrices[0], Measurement = matrices[1] }).Build();
            return -batch.Average(sequence => LinearSystem.Exact(model, sequence).LogLikelihood) / LinearSystem.Steps;
        }

        return CreateVector.Dense(2 * size * size, entry => (Loss(entry, Nudge) - Loss(entry, -Nudge)) / (2 * Nudge));
    }
}
