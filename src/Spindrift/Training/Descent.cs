using System.Diagnostics;
using TensorPrimitives = System.Numerics.Tensors.TensorPrimitives;

namespace Spindrift;

/// <summary>The optimiser's loop: gradients from all threads and processes, an update, validation, and a checkpoint.</summary>
internal sealed class Descent
{
    /// <summary>From a poor start the likelihood's gradients are huge. Adam must forget them well within a run.</summary>
    private const float ShortDecay = 0.98f;

    private readonly ParameterVector parameters;
    private readonly IObjective objective;
    private readonly TrainingOptions options;
    private readonly Workers workers;
    private readonly Adam adam;
    private readonly StageState state;
    private readonly List<int> jobs = [];
    private readonly List<float[]> gradients;
    private readonly double[] losses, total;
    private readonly DivergenceGuard? guard;
    private readonly Convergence? convergence;

    private Descent(
        IEnumerable<Parameter> candidates, IObjective objective, TrainingOptions options, Workers workers,
        Func<int, int, double[]>? windowLosses)
    {
        this.objective = objective;
        this.options = options;
        this.workers = workers;
        bool isGuarded = windowLosses is not null;
        float weightScale = isGuarded ? options.NetworkShare : 1;
        parameters = new(candidates.Where(parameter => parameter.IsLearned)) { WeightScale = weightScale };
        int count = parameters.Count;
        var fresh = new StageState
        {
            Name = options.Stage,
            Values = parameters.Values(),
            Best = parameters.Values(),
            Means = new float[count],
            Squares = new float[count],
        };
        state = options.Journal?.Open(fresh) ?? fresh;
        parameters.Set(state.Values);
        adam = new(parameters, (float)options.ClipNorm)
        {
            Values = state.Values,
            Means = state.Means,
            Squares = state.Squares,
            Steps = state.Iteration - state.Skipped,
            SquareDecay = isGuarded && options.Loss.ElboWeight != 0 ? ShortDecay : Adam.UsualSquareDecay,
        };
        gradients = [new float[count]];
        losses = new double[objective.Jobs];
        total = new double[count + 2];
        if (windowLosses is not null)
            (guard, convergence) = (new(parameters, state, windowLosses, options), new(parameters, state, options.Iterations));
    }

    // The total holds the gradient and then these two, so that one sum over the team serves all three.
    private ref double TotalLoss => ref total[^2];

    private ref double Cancellations => ref total[^1];

    private bool IsGradientFinite =>
        double.IsFinite(TotalLoss) && TensorPrimitives.SumOfSquares<double>(total.AsSpan(..^2)) < float.MaxValue;

    private bool IsFinished =>
        state.Iteration >= options.Iterations || state.ValidationsSinceBest >= options.Patience || parameters.Count == 0;

    /// <summary>
    /// Minimises the objective, and leaves the parameters at the best validation, or else at the last update. With
    /// <paramref name="windowLosses"/>, a <see cref="DivergenceGuard"/> watches the run and has the last word on that update.
    /// </summary>
    public static TrainingResult Run(
        IEnumerable<Parameter> parameters, IObjective objective, Func<double>? validate, TrainingOptions options,
        Workers workers, CancellationToken cancellation, Func<int, int, double[]>? windowLosses = null) =>
        new Descent(parameters, objective, options, workers, windowLosses).Run(validate, cancellation);

    private TrainingResult Run(Func<double>? validate, CancellationToken cancellation)
    {
        if (state.History.Count == 0)
            Report(double.NaN, 0, validate);
        bool isCancelled = false;
        while (!IsFinished)
        {
            long started = Stopwatch.GetTimestamp();
            isCancelled = !TrySumGradients(cancellation);
            if (isCancelled)
                break;
            if (guard?.TryBackOff(IsGradientFinite) == true)
                continue;
            Update();
            bool isDue = state.Iteration % options.ValidateEvery == 0 || state.Iteration == options.Iterations;
            Report(TotalLoss, Stopwatch.GetElapsedTime(started).TotalSeconds, isDue ? validate : null);
            options.Journal?.Save(now: false);
        }

        if (isCancelled)
            options.Journal?.Save(now: true);
        bool hasBest = double.IsFinite(state.BestLoss);
        parameters.Set(hasBest ? state.Best : guard?.Result() ?? state.Values);
        // Where validation chose earlier parameters, it does not matter where the later ones were going.
        bool keepsLast = !hasBest || state.ValidationsSinceBest == 0;
        return new()
        {
            History = [.. state.History],
            BestValidationLoss = hasBest ? state.BestLoss : null,
            SkippedUpdates = state.Skipped,
            WasCancelled = isCancelled,
            BackOffs = guard?.BackOffs ?? 0,
            Untrained = [.. convergence?.Untrained() ?? []],
            Unsettled = keepsLast ? [.. convergence?.Unsettled() ?? []] : [],
        };
    }

    /// <summary>Fills the total with the gradient, then the loss. Returns false if any process was cancelled.</summary>
    private bool TrySumGradients(CancellationToken cancellation)
    {
        objective.Adapt(state, workers);
        Array.Clear(total);
        Cancellations = cancellation.IsCancellationRequested ? 1 : 0;
        if (objective.Team.Size > 1)
            objective.Exchange(Enumerable.Range(0, objective.Jobs).Select(KeyOf));
        jobs.Clear();
        for (int job = 0; job < objective.Jobs && Cancellations == 0; job++)
        {
            if (objective.Owns(state.Iteration, job))
                jobs.Add(job);
        }

        while (gradients.Count < jobs.Count)
            gradients.Add(new float[gradients[0].Length]);
        workers.Run(jobs.Count, recording: true, (index, tape) =>
        {
            tape.Random.Restart(KeyOf(jobs[index]));
            losses[index] = objective.Run(state.Iteration, jobs[index], tape);
            parameters.ReadGradient(tape, gradients[index]);
        });

        if (guard is not null && !options.Resampler.OnlyCopies)
            ShortenOutliers();

        // Summed in the jobs' order, so that the threads' timing cannot change a bit.
        for (int index = 0; index < jobs.Count; index++)
        {
            float[] gradient = gradients[index];
            for (int i = 0; i < gradient.Length; i++)
                total[i] += gradient[i];
            TotalLoss += losses[index];
        }

        objective.Team.Sum(total);
        return Cancellations == 0;
    }

    /// <summary>Along paths, one window's gradient can explode and drown the batch. It is cut to three medians.</summary>
    private void ShortenOutliers()
    {
        double[] lengths = new double[objective.Jobs];
        for (int index = 0; index < jobs.Count; index++)
            lengths[jobs[index]] = TensorPrimitives.Norm(gradients[index]);
        objective.Team.Sum(lengths);
        double longest = 3 * lengths.Order().ElementAt(lengths.Length / 2);
        for (int index = 0; index < jobs.Count; index++)
        {
            if (longest > 0 && lengths[jobs[index]] > longest)
                TensorPrimitives.Multiply(gradients[index], (float)(longest / lengths[jobs[index]]), gradients[index]);
        }
    }

    private ulong KeyOf(int job) => RandomSource.Key(RandomSource.Key(options.Seed, state.Iteration), job);

    private void Update()
    {
        float[] gradient = gradients[0];
        for (int i = 0; i < gradient.Length; i++)
            gradient[i] = (float)total[i];
        float peak = (float)(options.LearningRate * (guard?.RateShare ?? 1));
        float rate = peak * options.Schedule.At(state.Iteration, options.Iterations);
        if (!double.IsFinite(TotalLoss) || !adam.Step(gradient, rate))
            state.Skipped++;
        else
            convergence?.Add(total);
        state.Iteration++;
    }

    private void Report(double loss, double seconds, Func<double>? validate)
    {
        double? heldOut = validate?.Invoke();
        if (heldOut < state.BestLoss)
        {
            (state.BestLoss, state.ValidationsSinceBest) = (heldOut.Value, 0);
            state.Values.CopyTo(state.Best, 0);
        }
        else if (heldOut is not null)
        {
            state.ValidationsSinceBest++;
        }

        state.History.Add(new(options.Stage, state.Iteration, options.Iterations, loss, heldOut, seconds));
        options.Progress?.Invoke(state.History[^1]);
    }
}
