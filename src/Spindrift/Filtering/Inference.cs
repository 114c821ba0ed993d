namespace Spindrift;

/// <summary>What can be asked of a model: track, filter, smooth, forecast.</summary>
public static class Inference
{
    /// <summary>A particle filter that takes one row at a time.</summary>
    public static Tracker Track(this StateSpaceModel model, int particles) =>
        model.Track(new FilterOptions { Particles = particles });

    /// <summary>A filter that takes one row at a time.</summary>
    public static Tracker Track(this StateSpaceModel model, FilterOptions options) => Open(model, options, null);

    /// <summary>p(state at t | observations up to t), for every t.</summary>
    public static Estimates Filter(this StateSpaceModel model, Sequence sequence, FilterOptions? options = null) =>
        Filter(model, sequence, options ?? new(), new Tape { IsRecording = false });

    /// <summary>Filters many sequences, a thread each.</summary>
    public static IReadOnlyList<Estimates> Filter(
        this StateSpaceModel model, IReadOnlyList<Sequence> sequences, FilterOptions? options = null)
    {
        options ??= new();
        var results = new Estimates[sequences.Count];
        if (sequences.Count > 0)
            Admit(model, sequences[0], options);
        new Workers(options.Threads).Run(sequences.Count, recording: false, (index, tape) =>
            results[index] = Filter(model, sequences[index], ForSequence(options, index, sequences.Count), tape));
        return results;
    }

    /// <summary>p(state at t | all observations), for every t, by backward simulation.</summary>
    public static Estimates Smooth(this StateSpaceModel model, Sequence sequence, FilterOptions? options = null)
    {
        options ??= new();
        Admit(model, sequence, options);
        return ExactFor(model, options) is { } exact
            ? new KalmanFilter(exact, model.ReportedStates).Smooth(sequence, options.StartFromTruth)
            : BackwardSimulation.Smooth(model, sequence, options);
    }

    /// <summary>The states and observations of the steps after a sequence.</summary>
    /// <param name="model">The model.</param>
    /// <param name="sequence">What has been seen.</param>
    /// <param name="steps">How far to look.</param>
    /// <param name="actions">The actions to come, a row a step. By default the last one is held.</param>
    /// <param name="options">How to filter.</param>
    public static Forecast Forecast(
        this StateSpaceModel model, Sequence sequence, int steps, double[][]? actions = null, FilterOptions? options = null) =>
        Forecast(model, sequence, steps, actions, options, (_, _) => { });

    /// <summary>The same, showing each estimate of the sequence itself to <paramref name="seen"/>.</summary>
    internal static Forecast Forecast(
        StateSpaceModel model, Sequence sequence, int steps, double[][]? actions, FilterOptions? options,
        Action<int, Estimate> seen)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(steps);
        if (actions is not null && actions.Length < steps)
        {
            throw new InputException(
                $"There are {actions.Length} rows of future actions. Give one for each of the {steps} steps.");
        }

        options ??= new();
        var tape = new Tape { IsRecording = false };
        Admit(model, sequence, options);
        using Tracker tracker = Open(model, options, tape);
        Feed(tracker, sequence, FrameFeatures.Observations(model, sequence, tape), options.StartFromTruth, seen);

        var forecast = new Forecast(new(steps), new(steps));
        for (int step = 0; step < steps; step++)
        {
            Estimate estimate = tracker.Step(default, actions?[step] ?? sequence.ActionAt(sequence.Length - 1));
            if (estimate.Fault == Fault.Restarted)
                throw new InputException($"The model's states overflow {step + 1} steps ahead. Forecast fewer steps.");
            forecast.States.Set(step, estimate);
            forecast.Observations.Set(step, estimate.Observation());
        }

        return forecast;
    }

    /// <summary>Each of many sequences has its own random stream and one thread.</summary>
    internal static FilterOptions ForSequence(FilterOptions options, int index, int count) => options with
    {
        Seed = index == 0 ? options.Seed : RandomSource.Key(~options.Seed, index),
        Threads = count > 1 ? 1 : options.Threads,
    };

    /// <summary>The Kalman filter where the model and the options allow it, and otherwise a particle filter.</summary>
    internal static Tracker Open(StateSpaceModel model, FilterOptions options, Tape? tape) =>
        ExactFor(model, options) is { } exact
            ? new KalmanFilter(exact, model.ReportedStates).Track()
            : new ParticleTracker(model, options, tape);

    internal static Estimates Filter(StateSpaceModel model, Sequence sequence, FilterOptions options, Tape tape)
    {
        Admit(model, sequence, options);
        var estimates = new Estimates(sequence.Length);
        using Tracker tracker = Open(model, options, tape);
        Feed(tracker, sequence, FrameFeatures.Observations(model, sequence, tape), options.StartFromTruth,
            (step, estimate) => estimates.Set(step, estimate, options.Quantiles));
        return estimates;
    }

    /// <summary>Runs a tracker over a whole sequence, and shows each step's estimate to <paramref name="use"/>.</summary>
    internal static void Feed(
        Tracker tracker, Sequence sequence, double[][] observations, bool fromTruth, Action<int, Estimate> use)
    {
        tracker.Reset(fromTruth ? sequence.States?[0] : null);
        for (int step = 0; step < sequence.Length; step++)
            use(step, tracker.Advance(observations[step], sequence.ActionAt(step)));
    }

    private static void Admit(StateSpaceModel model, Sequence sequence, FilterOptions options)
    {
        model.Prepare(sequence.Length == 0 ? 0 : sequence.ActionAt(sequence.Length - 1).Length, options.Seed);
        model.Check(sequence);
    }

    private static LinearGaussianModel? ExactFor(StateSpaceModel model, FilterOptions options) =>
        options is { Particles: null, Resampler: null, Lag: 0 } ? model.Exact : null;
}
