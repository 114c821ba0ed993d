namespace Spindrift;

/// <summary>
/// Filters one row at a time, in constant memory. Once warm, a healthy step allocates nothing. It is not thread-safe.
/// </summary>
/// <example><code>
/// using Tracker tracker = model.Track(particles: 1000);
/// Estimate estimate = tracker.Step(observation, action);
/// </code></example>
public sealed class Tracker : IDisposable
{
    private readonly StateSpaceModel model;
    private readonly Tape tape;
    private readonly SingleFrame? frame;
    private readonly double[] withFeatures, firstState;
    private readonly bool isLive;
    private FilterOptions options;
    private WatchedFilter? watched;
    private byte[]? restored;
    private bool isDisposed;

    // The last time that was given, and the steps since. Kept apart, they gather no rounding.
    private (double Time, double Steps) clock;

    /// <param name="model">The model.</param>
    /// <param name="options">How to filter.</param>
    /// <param name="borrowed">A tape to use, where many trackers run one after another.</param>
    internal Tracker(StateSpaceModel model, FilterOptions options, Tape? borrowed = null)
    {
        this.model = model;
        this.options = options.Resolved(model);
        isLive = borrowed is null;
        tape = borrowed ?? new Tape { IsRecording = false };
        frame = model.Encoder is null ? null : new(model.Encoder.Shape);
        withFeatures = new double[model.Measurement.Dimension];
        firstState = [.. Enumerable.Repeat(double.NaN, model.StateSize)];
    }

    /// <summary>The number of steps taken.</summary>
    public long Steps { get; private set; }

    /// <summary>
    /// The next row's time, which equations read as t. That step clears it. Where it is null, the time goes on by each row's
    /// interval, from 0 at the start of a sequence.
    /// </summary>
    public double? NextTime { get; set; }

    /// <summary>The filter that holds the estimate. A recovery replaces it.</summary>
    internal RecursiveFilter Filter => Watched.Filter;

    internal StateSpaceModel Model => model;

    /// <summary>Keys the random numbers that draw from the latest belief.</summary>
    internal ulong DrawKey => Belief.KeyAt(options.Seed, Steps - 1);

    internal bool IsGaussian => options.Kind == FilterKind.Gaussian;

    /// <summary>The oldest layout that can hold its state.</summary>
    private int SavedVersion => model.Locator is { IsTrained: true } ? 3 : 2;

    /// <summary>It is made at the first step, because a model that has seen no data does not know its own size.</summary>
    internal WatchedFilter Watched => watched ??= new(model, options, tape, isLive);

    /// <summary>Takes in one row.</summary>
    /// <param name="observation">NaN marks a missing value. With none at all, this is a prediction step.</param>
    /// <param name="action">The action that led from the previous row to this one.</param>
    public Estimate Step(ReadOnlySpan<double> observation, ReadOnlySpan<double> action = default) => Step(observation, action, 1);

    /// <summary>Takes in one row that comes after any interval.</summary>
    /// <param name="observation">NaN marks a missing value. With none at all, this is a prediction step.</param>
    /// <param name="action">The action that led from the previous row to this one.</param>
    /// <param name="interval">The time since the previous row, counted in the model's time steps.</param>
    public Estimate Step(ReadOnlySpan<double> observation, ReadOnlySpan<double> action, double interval)
    {
        Check(observation, action, interval);
        return Advance(observation, action, interval);
    }

    /// <summary>Takes in one row with an image, for a model that reads them.</summary>
    /// <param name="frame">Bytes row by row, with a pixel's channels side by side.</param>
    /// <param name="observation">Any other sensors.</param>
    /// <param name="action">The action that led from the previous row to this one.</param>
    public Estimate StepWithFrame(
        ReadOnlySpan<byte> frame, ReadOnlySpan<double> observation = default, ReadOnlySpan<double> action = default) =>
        StepWithFrame(frame, observation, action, 1);

    /// <summary>Takes in one row with an image that comes after any interval.</summary>
    /// <param name="frame">Bytes row by row, with a pixel's channels side by side.</param>
    /// <param name="observation">Any other sensors.</param>
    /// <param name="action">The action that led from the previous row to this one.</param>
    /// <param name="interval">The time since the previous row, counted in the model's time steps.</param>
    public Estimate StepWithFrame(
        ReadOnlySpan<byte> frame, ReadOnlySpan<double> observation, ReadOnlySpan<double> action, double interval)
    {
        Check(observation, action, interval);
        return Advance(Encode(frame, observation), action, interval);
    }

    /// <summary>Begins a new sequence.</summary>
    /// <param name="firstState">Its first state, if known. NaN coordinates come from the initial distribution.</param>
    public void Reset(ReadOnlySpan<double> firstState = default)
    {
        if (firstState.Length > model.StateSize)
            throw new InputException($"The first state has {firstState.Length} values. Give at most {model.StateSize}.");
        Array.Fill(this.firstState, double.NaN);
        firstState.CopyTo(this.firstState);
        (Steps, restored) = (0, null);
    }

    /// <summary>All that the tracker knows. One with the same model and options continues from it with the same bits.</summary>
    public byte[] Save() => restored is not null
        ? [.. restored]
        : SavedTracker.Write(new(Layout(options), Steps, firstState, Steps == 0 || Watched.IsAdrift), SavedVersion, state =>
        {
            if (Steps > 0)
                Transfer(Watched, state);
        });

    /// <summary>Continues from what <see cref="Save"/> returned.</summary>
    public void Restore(ReadOnlySpan<byte> saved)
    {
        (SavedTracker header, StateTransfer rest) = SavedTracker.Read(saved, model.StateSize);
        // A linear-Gaussian model that was being filtered by particles goes on that way.
        FilterOptions fitting = Layout(options).SequenceEqual(header.Layout) ? options
            : IsGaussian && model.Exact is not null ? options with { Kind = FilterKind.Particle }
            : options;
        if (!Layout(fitting).SequenceEqual(header.Layout))
            throw OtherOptions();
        if (model.IsPrepared && header.Steps > 0)
        {
            var continued = new WatchedFilter(model, fitting, tape, isLive) { IsAdrift = header.IsAdrift };
            Transfer(continued, rest);
            watched = continued;
        }
        else if (fitting != options)
        {
            watched = null;
        }

        header.FirstState.CopyTo(firstState, 0);
        (options, Steps, restored) = (fitting, header.Steps, model.IsPrepared ? null : saved.ToArray());
    }

    /// <summary>Ends the tracker's use.</summary>
    public void Dispose() => isDisposed = true;

    internal static InputException OtherOptions() =>
        new("The tracker state was saved with another model, particle count or lag. Use the same ones.");

    /// <summary>A step whose observation is already checked, and has any image features appended.</summary>
    internal Estimate Advance(ReadOnlySpan<double> observation, ReadOnlySpan<double> action, double interval)
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        (double Time, double Steps) now = NextTime is not null || Steps == 0
            ? (NextTime ?? 0, 0)
            : (clock.Time, clock.Steps + interval);
        double logLikelihood =
            Watched.Step(Steps, observation, action, interval, now.Time + now.Steps * model.TimeStep, firstState);
        (Steps, clock, NextTime) = (Steps + 1, now, null);
        return new(Watched.Belief, this)
        {
            EffectiveSampleSize = Filter.EffectiveSize,
            LogLikelihood = logLikelihood,
            BeganAnew = Watched.BeganAnew,
            Fault = Watched.Fault,
            DrawKey = DrawKey,
        };
    }

    internal Belief Look(int stepsBack)
    {
        if (options.Lag == 0 && IsGaussian)
            throw new InvalidOperationException("Set FilterOptions.Lag to look back.");
        ArgumentOutOfRangeException.ThrowIfNegative(stepsBack);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(stepsBack, Math.Min(options.Lag, Steps - 1));
        return Watched.Look(stepsBack);
    }

    private void Transfer(WatchedFilter filter, StateTransfer state)
    {
        filter.Transfer(state);
        if (model.ReadsTime)
            clock = (state.Value(clock.Time), state.Value(clock.Steps));
    }

    /// <summary>The sizes that a saved state must share with this tracker.</summary>
    private long[] Layout(FilterOptions given) => given.Kind == FilterKind.Gaussian
        ? [0, model.StateSize, model.Measurement.Dimension, given.Lag]
        : [given.Particles ?? FilterOptions.DefaultParticles, model.StateSize, given.Lag, model.Recurrence is null ? 0 : 1];

    private void Check(ReadOnlySpan<double> observation, ReadOnlySpan<double> action, double interval)
    {
        // A restored tracker may be the model's first use, at any step.
        if (watched is null)
            model.Prepare(action.Length, options.Seed);
        if (restored is not null)
            Restore(restored);
        model.Check(Steps, observation, action);
        Sequence.CheckInterval(Steps, interval);
        Sequence.CheckTime(Steps, NextTime);
    }

    private ReadOnlySpan<double> Encode(ReadOnlySpan<byte> pixels, ReadOnlySpan<double> observation)
    {
        if (frame is null)
            throw new InputException("This model does not read images. Give it observations alone.");
        if (pixels.Length != frame.Pixels.Length)
        {
            throw new InputException(
                $"The frame at step {Steps} has {pixels.Length} bytes. Give the model {frame.Pixels.Length}.");
        }

        pixels.CopyTo(frame.Pixels);
        using Tape.Scope scope = tape.Activate();
        FrameFeatures.Append(observation, model.Encoder!.Encode(frame, 0, 1), 0, withFeatures);
        return withFeatures;
    }
}
