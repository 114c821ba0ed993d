namespace Spindrift;

/// <summary>What can be asked of a model: track, filter, smooth, forecast.</summary>
public static class Inference
{
    /// <summary>A particle filter that takes one row at a time.</summary>
    public static Tracker Track(this StateSpaceModel model, int particles) =>
        model.Track(new FilterOptions { Particles = particles });

    /// <summary>A filter that takes one row at a time.</summary>
    public static Tracker Track(this StateSpaceModel model, FilterOptions options) => new(model, options);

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

    /// <summary>p(state at t | all observations), for every t, and any <see cref="FilterOptions.Paths"/>.</summary>
    public static Estimates Smooth(this StateSpaceModel model, Sequence sequence, FilterOptions? options = null)
    {
        options ??= new();
        Admit(model, sequence, options);
        var tape = new Tape { IsRecording = false };
        Estimates estimates = options.Resolved(model).Kind == FilterKind.Gaussian
            ? GaussianSmoother.Smooth(model, sequence, options, tape)
            : BackwardSimulation.Smooth(model, sequence, options, tape);
        estimates.Warnings = Diagnostics.Of(model, sequence, estimates);
        return estimates;
    }

    /// <summary>The states and observations of the steps after a sequence.</summary>
    /// <param name="model">The model.</param>
    /// <param name="sequence">What has been seen.</param>
    /// <param name="steps">How far to look.</param>
    /// <param name="actions">The actions to come, a row a step. By default the last one is held.</param>
    /// <param name="options">How to filter.</param>
    public static Forecast Forecast(
        this StateSpaceModel model, Sequence sequence, int steps, double[][]? actions = null, FilterOptions? options = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(steps);
        return model.Forecast(sequence, [.. Enumerable.Repeat(1.0, steps)], actions, options);
    }

    /// <summary>The states and observations at given intervals after a sequence.</summary>
    /// <param name="model">The model.</param>
    /// <param name="sequence">What has been seen.</param>
    /// <param name="intervals">For each step to come, the time since the one before, counted in time steps.</param>
    /// <param name="actions">The actions to come, a row a step. By default the last one is held.</param>
    /// <param name="options">How to filter.</param>
    public static Forecast Forecast(
        this StateSpaceModel model, Sequence sequence, double[] intervals, double[][]? actions = null,
        FilterOptions? options = null)
    {
        int steps = intervals.Length;
        ArgumentOutOfRangeException.ThrowIfZero(steps, nameof(intervals));
        if (actions is not null && actions.Length < steps)
        {
            throw new InputException(
                $"There are {actions.Length} rows of future actions. Give one for each of the {steps} steps.");
        }

        options ??= new();
        var tape = new Tape { IsRecording = false };
        Admit(model, sequence, options);
        using var tracker = new Tracker(model, options, tape);
        Estimates past = Filter(model, sequence with { States = options.StartFromTruth ? sequence.States : null }, tracker,
            options with { Quantiles = false, Covariances = false, ParticlesAt = [] }, tape);

        var forecast = new Forecast(new(steps, options), new(steps, options));
        for (int step = 0; step < steps; step++)
        {
            Estimate estimate = tracker.Step(default, actions?[step] ?? sequence.ActionAt(sequence.Length - 1), intervals[step]);
            if (estimate.Fault == Fault.Restarted)
                throw new InputException($"The model's states overflow {step + 1} steps ahead. Forecast fewer steps.");
            forecast.States.Set(step, estimate);
            forecast.Observations.Set(step, estimate.Observation());
        }

        IEnumerable<string> ahead = ForecastDiagnostics.Of(model, forecast.States).Select(Diagnostics.Capitalised);
        return forecast with { Warnings = [.. past.Warnings, .. ahead], Past = past.Health };
    }

    /// <summary>Each of many sequences has its own random stream and one thread.</summary>
    internal static FilterOptions ForSequence(FilterOptions options, int index, int count) => options with
    {
        Seed = index == 0 ? options.Seed : RandomSource.Key(~options.Seed, index),
        Threads = count > 1 ? 1 : options.Threads,
    };

    internal static Estimates Filter(StateSpaceModel model, Sequence sequence, FilterOptions options, Tape tape)
    {
        Admit(model, sequence, options);
        using var tracker = new Tracker(model, options, tape);
        return Filter(model, sequence, tracker, options, tape);
    }

    /// <summary>Runs a tracker over a whole sequence, and shows each step's estimate to <paramref name="use"/>.</summary>
    internal static void Feed(
        Tracker tracker, Sequence sequence, double[][] observations, bool fromTruth, Action<int, Estimate> use)
    {
        tracker.Reset(fromTruth ? sequence.States?[0] : null);
        double[] times = sequence.AllTimes(tracker.Model.TimeStep);
        for (int step = 0; step < sequence.Length; step++)
        {
            tracker.NextTime = times[step];
            use(step, tracker.Advance(observations[step], sequence.ActionAt(step), sequence.IntervalAt(step)));
        }
    }

    private static Estimates Filter(StateSpaceModel model, Sequence sequence, Tracker tracker, FilterOptions options, Tape tape)
    {
        var estimates = new Estimates(sequence.Length, options);
        Feed(tracker, sequence, FrameFeatures.Observations(model, sequence, tape), options.StartFromTruth,
            (step, estimate) => estimates.Set(step, estimate, options.Quantiles));
        estimates.Warnings = Diagnostics.Of(model, sequence, estimates);
        return estimates;
    }

    private static void Admit(StateSpaceModel model, Sequence sequence, FilterOptions options)
    {
        model.Prepare(sequence.Length == 0 ? 0 : sequence.ActionAt(sequence.Length - 1).Length, options.Seed);
        model.Check(sequence);
    }
}
