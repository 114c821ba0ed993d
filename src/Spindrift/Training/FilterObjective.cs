namespace Spindrift;

/// <summary>End-to-end training: the loss of a run of the particle filter, and its gradient.</summary>
internal sealed class FilterObjective : WindowObjective
{
    private readonly StateSpaceModel model;
    private readonly FilterOptions filtering;
    private readonly StateLosses stateLosses;
    private readonly FormChoice? choice;
    private readonly float priorWeight;
    private readonly GradientPlan validationPlan;
    private GradientPlan plan;
    private long unconverged;

    public FilterObjective(StateSpaceModel model, Corpus corpus, TrainingOptions options) : base(corpus, options)
    {
        this.model = model;
        // Where errors persist, the weights are tempered and Fisher's identity does not hold.
        bool mayScore = options is { Gradient: not GradientForm.Path, Loss.ElboWeight: not 0, Resampler.OnlyCopies: true }
            && model.Persistence == 1;
        filtering = options.Filtering with { TracesParents = mayScore };
        plan = validationPlan = PlanOf([], usesMoments: false, options.Particles);
        stateLosses = new(model, options.ScoredStates);
        choice = mayScore ? new(model, this, options) : null;
        Search = new(model, options.Seed);
        // The loss is per step, and the prior counts once for all steps of the corpus.
        priorWeight = (options.Loss.ElboWeight != 0 ? options.Loss.ElboWeight : 1) / ((float)corpus.Steps * Jobs);
    }

    public long UnconvergedTransports => unconverged;

    public ParameterSearch Search { get; }

    public IEnumerable<Parameter> InNoiselessRows => choice?.Gaps.InNoiselessRows ?? [];

    public override void Adapt(StageState state, Workers workers) => plan = choice?.At(state, workers) ?? plan;

    public GradientPlan PlanOf(HashSet<Parameter> byScore, bool usesMoments, int particles)
    {
        Resampler resampler = usesMoments ? new MomentResampler() : Options.Resampler;
        return new(byScore, new(model, filtering with { Particles = particles, Resampler = resampler }));
    }

    public override double Run(int iteration, int job, Tape tape)
    {
        (Sequence window, int firstStep) = WindowOf(iteration, job, tape.Random);
        long order = (long)iteration * Jobs + job;
        double loss = Evaluate(new(window, firstStep, StepWeight, Options.Loss, PlanFor(tape), order), tape);
        if (model.LogPrior is not { } logPrior)
            return loss;
        tape.Backward(logPrior * -priorWeight);
        return loss - logPrior[0, 0] * priorWeight;
    }

    /// <summary>Runs a job's likelihood alone, by a plan on trial.</summary>
    public void RunLikelihood(int iteration, int job, RandomSource placing, GradientPlan trial, Tape tape)
    {
        (Sequence window, int firstStep) = WindowOf(iteration, job, placing);
        Evaluate(new(window, firstStep, StepWeight, Loss.Elbo, trial), tape);
    }

    protected override double Evaluate(Sequence window, int firstStep, float weight, Tape tape) =>
        Evaluate(new(window, firstStep, weight, Options.Loss, PlanFor(tape)), tape);

    // Losses that are compared across a run must all come from the same filter.
    private GradientPlan PlanFor(Tape tape) => tape.IsRecording ? plan : validationPlan;

    private double Evaluate(Job job, Tape tape)
    {
        (int length, HashSet<Parameter> byScore) = (job.Window.Length, job.Plan.ByScore);
        CloudStore? carried = length > Options.Truncation ? new(model.Angles) : null;
        double total = 0;
        for (int start = 0; start < length; start += Options.Truncation)
        {
            tape.Rewind();
            Cloud? cloud = carried?.Cloud;
            FixedLagScore? score = byScore.Count > 0 ? new(model, job.Plan.Filter, cloud) : null;
            Sequence segment = job.Window.Slice(start, Math.Min(Options.Truncation, length - start));
            (Tensor likelihoodLoss, Tensor otherLoss, double logUnits) =
                Filter(job with { Window = segment, FirstStep = job.FirstStep + start }, score, ref cloud);
            Tensor loss = likelihoodLoss + otherLoss;
            if (score is null)
            {
                tape.Backward(loss * job.Weight);
            }
            else
            {
                tape.Backward(score.Surrogate() * (-job.Mix.ElboWeight * job.Weight), byScore.Contains);
                tape.Backward(otherLoss * job.Weight, byScore.Contains);
                tape.Backward(loss * job.Weight, parameter => !byScore.Contains(parameter));
            }

            total += (loss[0, 0] - job.Mix.ElboWeight * logUnits) * job.Weight;
            carried?.Keep(cloud);
        }

        return total;
    }

    /// <summary>The losses summed over a segment's steps, and what turns its log-likelihood into the user's units.</summary>
    private (Tensor Likelihood, Tensor Other, double LogUnits) Filter(Job job, FixedLagScore? score, ref Cloud? cloud)
    {
        (Sequence segment, Loss mix, Tape tape) = (job.Window, job.Mix, Tape.Current);
        // With the model on the score form, only a proposal follows the paths. Judged a step at a time it learns far faster.
        bool isStepwise = score is not null && job.Plan.Filter.Resampler is not MomentResampler && !mix.NeedsStates;
        Tensor? features = segment.IsEncoded ? null : model.Encoder?.Encode(segment.Frames!, 0, segment.Length);
        Tensor logLikelihood = 0f, squaredError = 0f, stateLogDensity = 0f;
        int labelled = 0;
        double logUnits = 0;
        for (int step = 0; step < segment.Length; step++)
        {
            StepInput input = StepInput.Read(segment, step, model, job.FirstStep);
            if (features is not null && segment.Frames!.Has(step))
                input = input.WithFeatures(features.Gather(step), model.Units.Observations);
            double[]? truth = segment.States?[step] is { } row && row.AsSpan().ContainsAnyExcept(double.NaN) ? row : null;
            if (cloud is null && Options.StartFromTruth && truth is not null)
                input = input with { Start = StepInput.Read(truth, model.Units.States) };

            int known = tape.Parameters.Count;
            Stepped stepped = job.Plan.Filter.Step(cloud, input);
            score?.Add(stepped, input);
            if (tape.Parameters.Count > known && job.Order is { } order)
                Search.Note(known, order, input, stepped);
            Cloud next = stepped.Cloud;
            cloud = isStepwise ? Detached(next) : next;
            logLikelihood += stepped.LogLikelihood;
            logUnits += input.LogUnits;
            if (next.IsInexact && tape.IsRecording)
                Interlocked.Increment(ref unconverged);
            if (!mix.NeedsStates || truth is null || input.Start is not null)
                continue;
            labelled++;
            if (mix.RmseWeight != 0)
                squaredError += stateLosses.SquaredError(next, truth);
            if (mix.StateWeight != 0)
                stateLogDensity += stateLosses.LogDensity(next, truth);
        }

        Tensor other = 0f;
        if (labelled > 0)
        {
            Tensor rmse = (squaredError * (1f / labelled) + 1e-20f).Sqrt();
            other = (rmse * mix.RmseWeight - stateLogDensity * (mix.StateWeight / labelled)) * segment.Length;
        }

        if (features is not null && mix.ReconstructionWeight != 0)
        {
            Tensor reconstruction = model.Encoder!.ReconstructionLoss(features, segment.Frames!, 0);
            other += reconstruction * (mix.ReconstructionWeight * segment.Length);
        }

        return (mix.ElboWeight == 0 ? 0f : logLikelihood * -mix.ElboWeight, other, logUnits);
    }

    private static Cloud Detached(Cloud cloud) =>
        cloud with { Particles = cloud.Particles.Detach(), LogWeights = cloud.LogWeights.Detach(), Weights = cloud.Weights };

    /// <summary>A window, the weight of each step's loss, and for a job of training, its place among all jobs.</summary>
    private readonly record struct Job(
        Sequence Window, int FirstStep, float Weight, Loss Mix, GradientPlan Plan, long? Order = null);
}
