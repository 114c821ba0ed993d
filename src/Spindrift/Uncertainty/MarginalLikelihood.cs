namespace Spindrift;

/// <summary>How a log-likelihood is found.</summary>
internal enum LikelihoodKind
{
    /// <summary>By the Kalman filter, in double.</summary>
    Exact,

    /// <summary>By the Gaussian filter of a model that is not linear.</summary>
    Gaussian,

    /// <summary>As the density of true states that are all known, and of the readings given them.</summary>
    KnownStates,

    /// <summary>By the textbook particle filter, whose estimate of the likelihood is unbiased.</summary>
    Particles,

    /// <summary>By the particle filter that mends a collapsed cloud, which is steadier and biased.</summary>
    RescuedParticles,
}

/// <summary>The log-likelihood of some data at a model's present parameters. Every process of a team must ask alike.</summary>
internal sealed class MarginalLikelihood
{
    private readonly StateSpaceModel model;
    private readonly Corpus data;
    private readonly Workers workers;
    private readonly CancellationToken cancellation;

    /// <summary>The exact and the known-states kinds use any true states in the data; the others ignore them.</summary>
    public MarginalLikelihood(
        StateSpaceModel model, Corpus data, LikelihoodKind kind, int threads, CancellationToken cancellation)
    {
        ObservedStates? joint = kind == LikelihoodKind.Exact && data.HasStates() ? new(model) : null;
        (this.model, this.data) = joint is null ? (model, data) : (joint, data.Map(joint.Join));
        (Kind, workers, this.cancellation) = (kind, new(threads), cancellation);
    }

    public LikelihoodKind Kind { get; set; }

    public int Particles { get; set; } = FilterOptions.DefaultParticles;

    public bool IsNoisy => Kind is LikelihoodKind.Particles or LikelihoodKind.RescuedParticles;

    /// <summary>The kind that uses all that the data holds; null if it has true states that none can use.</summary>
    public static LikelihoodKind? KindFor(StateSpaceModel model, Corpus data)
    {
        if (model.Exact is not null)
            return LikelihoodKind.Exact;
        if (!data.HasStates())
            return LikelihoodKind.Particles;
        bool IsKnown(double[] state) => state.Length == model.StateSize && !state.Any(double.IsNaN);
        bool areAllKnown = data.Total(sequence => sequence.States?.All(IsKnown) == true ? 0 : 1) == 0;
        return areAllKnown && model.Dynamics.HasDensity && model.Recurrence is null ? LikelihoodKind.KnownStates : null;
    }

    /// <summary>Why a model has no likelihood to work with; null if it has.</summary>
    public static string? Obstacle(StateSpaceModel model) =>
        model.Encoder is not null ? "it reads images" : !model.Measurement.IsNormalised ? Score.Reason : null;

    /// <summary>Minus infinity where some step is impossible.</summary>
    public double Evaluate(ulong seed)
    {
        // The last place tells every process whether any was cancelled.
        double[] terms = new double[data.Count + 1];
        workers.Run(data.Count, recording: false, (index, tape) =>
        {
            if (data.Sequences[index] is not { } sequence || cancellation.IsCancellationRequested)
                return;
            try
            {
                terms[index] = Kind == LikelihoodKind.KnownStates
                    ? OfKnownStates(sequence, tape)
                    : Filtered(sequence, RandomSource.Key(seed, index), tape);
            }
            catch (InputException)
            {
                // The data has been checked, so these are values that the model cannot run with.
                terms[index] = double.NegativeInfinity;
            }
        });
        terms[^1] = cancellation.IsCancellationRequested ? 1 : 0;
        data.Team.Sum(terms);
        return terms[^1] > 0 ? throw new OperationCanceledException(cancellation)
            : terms.Sum() is > PointMass.Impossible / 2 and < double.PositiveInfinity and var total ? total
            : double.NegativeInfinity;
    }

    private double Filtered(Sequence sequence, ulong seed, Tape tape)
    {
        var options = new FilterOptions
        {
            Kind = IsNoisy ? FilterKind.Particle : FilterKind.Gaussian,
            Particles = IsNoisy ? Particles : null,
            Recovers = Kind == LikelihoodKind.RescuedParticles,
            Seed = seed,
            Threads = 1,
        };
        using var tracker = new Tracker(model, options, tape);
        double total = 0;
        // Even the textbook tracker gets past an impossible step, by dropping readings or starting again.
        Inference.Feed(tracker, sequence, sequence.Observations, fromTruth: false, (_, estimate) =>
            total += options.Recovers || estimate.Fault == Fault.None ? estimate.LogLikelihood : double.NegativeInfinity);
        return total;
    }

    private double OfKnownStates(Sequence sequence, Tape tape)
    {
        var filter = new ParticleFilter(model, new());
        double total = 0;
        for (int step = 0; step < sequence.Length; step++)
        {
            tape.Rewind();
            StepInput input = StepInput.Read(sequence, step, model);
            Conditions given = filter.ConditionsOf(null, input, 1);
            Tensor state = StateAt(step);
            if (step == 0 && model.Initial is not (PointMass or Uniform) && model.Initial.HasDensity)
                total += model.Initial.LogDensity(state, given)[0, 0];
            if (step > 0 && input.Interval is > 0 and var interval)
                total += model.Dynamics.LogDensity(state, given with { Previous = StateAt(step - 1), Interval = interval })[0, 0];
            if (input.IsObserved)
                total += filter.LogFit(given with { State = state })[0, 0];
        }

        return total;

        Tensor StateAt(int step) => StepInput.Read(sequence.States![step], model.Units.States).Value;
    }
}
