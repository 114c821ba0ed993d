namespace Spindrift;

/// <summary>A particle filter's run over a sequence, with every step's cloud kept for the smoothers.</summary>
internal sealed class CloudHistory
{
    private const long MostValues = 1L << 29;

    private readonly Sequence sequence;
    private readonly double[] times;

    // For each step: its particles stacked on their parents' indices and their weights, and what they are measured from.
    private readonly float[][] clouds;
    private readonly double[][] origins;
    private readonly HashSet<long> rebuilt = [];

    public CloudHistory(StateSpaceModel model, Sequence sequence, FilterOptions options, Tape tape)
    {
        (Model, this.sequence, Count) = (model, sequence, options.Particles ?? FilterOptions.DefaultParticles);
        if ((model.StateSize + 2L) * Count * sequence.Length > MostValues)
        {
            throw new InputException(
                "Smoothing keeps every cloud, and these would pass 2 GB. Use fewer --particles, --window or --lag.");
        }

        (clouds, origins, times) = (new float[Length][], new double[Length][], sequence.AllTimes(model.TimeStep));
        Estimates = new Estimates(Length, options).WithPaths(options.Paths, model.ReportedStates);
        using var tracker = new Tracker(model, options with { TracesParents = true, Lag = 0 }, tape);
        IsContinuous = tracker.Filter.HasContinuousStates;
        if (!IsContinuous)
            options.CheckForDiscreteStates();
        double[][] observations = FrameFeatures.Observations(model, sequence, tape);
        Inference.Feed(tracker, sequence, observations, options.StartFromTruth, (step, estimate) =>
        {
            Estimates.SetForSmoothing(step, estimate, quantiles: estimate.Fault == Fault.Lost);
            var filter = (CloudFilter)tracker.Filter;
            Cloud cloud = filter.Cloud;
            if (filter.IsRebuilt)
                rebuilt.Add(step);
            (clouds[step], origins[step]) =
                (Tensor.Stack(cloud.Particles, cloud.History!, cloud.Weights).ToArray(), [.. filter.Origin]);
        });
    }

    public StateSpaceModel Model { get; }

    /// <summary>The filter's estimates, for a smoother to revise.</summary>
    public Estimates Estimates { get; }

    public int Length => sequence.Length;

    /// <summary>The particles in each cloud.</summary>
    public int Count { get; }

    public bool IsContinuous { get; }

    /// <summary>The fewest effective ancestors that an estimate may rest on. More particles raise it and the lag alike.</summary>
    public double EnoughAncestors => Math.Min(Math.Sqrt(Count), Count / 8.0);

    /// <summary>The particles, stacked on their parents' indices and their weights.</summary>
    public Tensor Cloud(int step) => Tensor.Of(Model.StateSize + 2, Count, clouds[step]);

    public ReadOnlySpan<float> Parents(int step) => clouds[step].AsSpan(Model.StateSize * Count, Count);

    public ReadOnlySpan<float> Weights(int step) => clouds[step].AsSpan((Model.StateSize + 1) * Count);

    public double[] Origin(int step) => origins[step];

    /// <inheritdoc cref="KeptCloud.IsRebuilt"/>
    public bool IsRebuilt(int step) => rebuilt.Contains(step);

    /// <summary>Whether nothing later is linked to this step.</summary>
    public bool EndsStretch(int step) => step == Length - 1 || Estimates.EndsStretch(step);

    /// <summary>The conditions of the move from this step to the next, but for the previous states.</summary>
    public Conditions Transition(int step)
    {
        Origin? origin = Model.CanFollowOrigin ? new(Model.StateSize, Model.Measurement.Dimension) : null;
        if (origin is not null)
        {
            origins[step].CopyTo(origin.Previous, 0);
            origins[step + 1].CopyTo(origin.State, 0);
        }

        return new()
        {
            Particles = Count,
            Step = step + 1,
            Interval = sequence.IntervalAt(step + 1),
            Time = times[step + 1],
            Action = StepInput.Read(sequence.ActionAt(step + 1), Model.Units.Actions).Value,
            Origin = origin,
        };
    }
}
