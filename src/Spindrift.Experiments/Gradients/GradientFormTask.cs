using MathNet.Numerics.LinearAlgebra;
using Spindrift.Autodiff;

namespace Spindrift.Experiments;

/// <summary>
/// The bias and noise of each form of the likelihood's gradient, on one batch at the true parameters. Each entry is divided
/// by the spread that the exact gradient has between batches, so a bias of 1 moves an estimate by about one standard error.
/// </summary>
internal sealed class GradientFormTask(Settings settings) : Experiment(settings)
{
    private const int Batch = 10, Steps = 100;

    private static readonly TrainingOptions Reference = new() { Gradient = GradientForm.Score, Particles = 10_000 };

    private static readonly string[] Keys = [.. GradientCase.All().Select(each => each.Key)];

    public override string Name => "gradients";

    public override string Title =>
        $"Gradient error in standard errors: {Batch} runs of {Steps} steps, {Run.Particles} particles, {Repeats} repeats";

    public override IReadOnlyList<Metric> Metrics => [.. Keys.SelectMany(key => (Metric[])[Bias(key), Noise(key)])];

    public override IReadOnlyList<string> Methods => ["automatic", "score", "moments", "path", "soft", "transport"];

    public override IReadOnlyList<string> UsualMethods => Methods;

    private int Repeats => Math.Max(2, Settings.Iterations ?? 100);

    public static Metric Bias(string key) => new($"{key}_bias", $"Bias, {key}", "F2");

    public static Metric Noise(string key) => new($"{key}_noise", $"Noise, {key}", "F2");

    public override Outcome Perform(Run run)
    {
        var outcome = new Outcome();
        var workers = new Workers(run.Threads);
        TrainingOptions options = Enum.TryParse(run.Name, ignoreCase: true, out GradientForm form)
            ? new() { Gradient = form }
            : new() { Resampler = Resampler.Named(run.Name) };
        foreach (GradientCase each in GradientCase.All())
        {
            Sequence[] batch = [.. each.Model.Simulate(Batch, Steps, seed: run.Seed)];
            Vector<double>[] exact = each.LogLikelihood is null
                ? Gradients(each, batch, Reference, run, workers).First()
                : [.. batch.Select(sequence => Differences(each, sequence))];
            Vector<double> spread = Sum(exact.Select(part => part.PointwisePower(2))).PointwiseSqrt();
            Vector<double>[] errors = [.. Gradients(each, batch, options, run, workers).Take(Repeats)
                .Select(parts => (Sum(parts) - Sum(exact)) / spread)];
            Vector<double> bias = Sum(errors) / Repeats;
            outcome[Bias(each.Key)] = Math.Sqrt(bias * bias / bias.Count);
            outcome[Noise(each.Key)] =
                Math.Sqrt(errors.Sum(error => (error - bias) * (error - bias)) / (Repeats - 1) / bias.Count);
        }

        return outcome;
    }

    private static Vector<double> Sum(IEnumerable<Vector<double>> parts) => parts.Aggregate((sum, next) => sum + next);

    private static ParameterVector Learned(GradientCase each) =>
        new(each.Model.Parameters.Where(parameter => parameter.IsLearned));

    /// <summary>Without end, the gradients of the batch's sequences under fresh random numbers.</summary>
    private static IEnumerable<Vector<double>[]> Gradients(
        GradientCase each, Sequence[] batch, TrainingOptions options, Run run, Workers workers)
    {
        var objective = new FilterObjective(each.Model, Corpus.Of(batch), options with { BatchSize = Batch, Seed = run.Seed });
        objective.Adapt(new() { Name = run.Name, Values = [], Best = [], Means = [], Squares = [] }, workers);
        ParameterVector learned = Learned(each);
        for (int repeat = 0; ; repeat++)
        {
            run.Cancellation.ThrowIfCancellationRequested();
            var parts = new Vector<double>[Batch];
            workers.Run(Batch, recording: true, (job, tape) =>
            {
                tape.Random.Restart(RandomSource.Key(~run.Seed, (long)repeat * Batch + job));
                objective.Run(repeat, job, tape);
                parts[job] =
                    CreateVector.DenseOfEnumerable(learned.Parameters.SelectMany(tape.GradientOf).Select(x => (double)x));
            });
            yield return parts;
        }
    }

    /// <summary>Central differences of one sequence's share of the exact loss.</summary>
    private static Vector<double> Differences(GradientCase each, Sequence sequence)
    {
        const float Nudge = 1f / 256;
        ParameterVector learned = Learned(each);
        float[] values = learned.Values();
        double Loss(int entry, float change)
        {
            learned.Set([.. values.Select((value, i) => i == entry ? value + change : value)]);
            double loss = -each.LogLikelihood!(sequence) / (Batch * Steps);
            learned.Set(values);
            return loss;
        }

        return CreateVector.Dense(values.Length, entry => (Loss(entry, Nudge) - Loss(entry, -Nudge)) / (2 * Nudge));
    }
}
