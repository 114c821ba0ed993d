namespace Spindrift;

/// <summary>
/// Takes a cloud's step by the cheapest means that leaves enough particles effective: the model's own proposal, then the
/// Gaussian update's, then tempering.
/// </summary>
internal sealed class CloudStep
{
    /// <summary>With fewer particles than this, collapse is the rule, and none are left to measure the cloud by.</summary>
    public const int FewestParticles = 32;

    /// <summary>With fewer effective particles than this, the cloud has collapsed.</summary>
    private const double Collapse = 5;

    /// <summary>A rescue draws at most so many particles, and repeats them to fill a larger cloud.</summary>
    public const int MostRescued = 16_384;

    /// <summary>The steps between second looks at a choice of proposal or kernel.</summary>
    private const int Review = 32;

    private readonly StateSpaceModel model;
    private readonly ParticleFilter filter;
    private readonly CloudProbes probes;
    private readonly GaussianProposal? guided;
    private readonly TemperedProposal tempered;
    private readonly KernelDensity kernel;
    private readonly bool rescues;
    private readonly int rescued;
    private readonly double thin, collapsed;

    public CloudStep(
        StateSpaceModel model, FilterOptions options, ParticleFilter filter, CloudProbes probes, ILineariser? lineariser)
    {
        (this.model, this.filter, this.probes) = (model, filter, probes);
        rescues = options.Recovers && filter.Particles >= FewestParticles;
        guided = lineariser is null ? null : new(model, lineariser);
        tempered = new(model, filter);
        kernel = new(model.Angles);
        rescued = Math.Min(filter.Particles, MostRescued);
        (thin, collapsed) = (Math.Min(100, filter.Particles / 16.0), Math.Min(Collapse, filter.Particles / 16.0));
        Blocks = BlockFilter.Suits(filter, model, options) ? new(filter, model.StateSize, options.Threads) : null;
    }

    public BlockFilter? Blocks { get; }

    /// <summary>Writes the new cloud into <paramref name="next"/>, and returns the log-likelihood. The old one stays.</summary>
    public double Take(StepPrior prior, ulong key, KeptCloud next)
    {
        StepRow row = prior.Row;
        next.SetOrigin(prior.Origin?.State);
        if (!rescues || !row.IsObserved)
        {
            double plain = Plain(prior, key, next);
            next.Doubts |= row.IsObserved && next.Store.EffectiveSize < Collapse ? Doubts.Collapsed : Doubts.None;
            return plain;
        }

        bool isGuidedFirst = next.GuidedSteps >= 2 && next.GuidedSteps % Review != 0;
        if (isGuidedFirst && Guided(prior, next) is { } habitual && habitual.Cloud.EffectiveSize >= thin)
            return KeepGuided(habitual, next);
        double logLikelihood = Plain(prior, key, next);
        if (next.Store.EffectiveSize >= thin)
        {
            next.GuidedSteps = 0;
            return logLikelihood;
        }

        if (prior.Before is not null)
            Blocks?.Settle(prior.Before.Store);
        if (row.Step >= next.GuideAfter && !isGuidedFirst
            && Guided(prior, next) is { } better && !(better.Cloud.EffectiveSize < 2 * next.Store.EffectiveSize))
        {
            logLikelihood = KeepGuided(better, next);
        }
        else
        {
            next.GuidedSteps = 0;
            next.GuideAfter = row.Step < next.GuideAfter || prior.Before is null ? next.GuideAfter : row.Step + Review / 4;
        }

        return Temper(prior, next, logLikelihood);
    }

    /// <summary>Makes the cloud a sample of a Gaussian.</summary>
    public void Draw(double[] mean, ColumnMatrix root, KeptCloud next)
    {
        next.IsRebuilt = true;
        next.SetOrigin(model.CanFollowOrigin ? mean : null);
        if (next.HasOrigin)
            model.PlaceOrigin(mean, next.Origin);
        Tensor centre = Tensor.Blank(mean.Length, 1);
        for (int row = 0; row < mean.Length; row++)
            centre.Value[row, 0] = (float)(mean[row] - next.Origin[row]);
        Tensor particles = Tensor.Dense(root.ToTensor(), Tensor.Normal(root.Columns, filter.Particles), centre);
        Keep(filter.Weigh(null, new() { Particles = filter.Particles }, new(particles), isObserved: false), next);
    }

    /// <summary>Takes the step by every means, on one tape.</summary>
    public void Rehearse(StepPrior prior, KeptCloud next)
    {
        if (!rescues)
            return;
        next.MeasureAfter = 0;
        if (prior.Before is not null)
            NeedsKernel(prior, next);
        (next.NeedsKernel, next.MeasureAfter) = (probes.IsContinuous, long.MaxValue);
        Guided(prior, next);
        Plain(prior, key: 0, next);
        Guided(prior, next);
        next.Store.EffectiveSize = 0;
        Temper(prior, next, double.NegativeInfinity);
    }

    private double Plain(StepPrior prior, ulong key, KeptCloud next)
    {
        if (prior.Row.Prior == Prior.Region)
        {
            Conditions given = prior.Given(null, rescued);
            return Keep(Weigh(null, given, new(prior.Sample(given)), prior.Row.IsObserved), next);
        }

        if (Blocks is not null)
            return Blocks.Step(prior.Before?.Store, prior.Input(), key, next.Store);
        Cloud? before = prior.Before?.Store.Cloud;
        if (rescues && filter.IsDegenerate(before) && NeedsKernel(prior, next))
            return Keep(filter.Advance(Parents(prior, next, filter.Particles), prior.Input(), filter.Particles), next);
        Tape.Current.Random.Restart(key);
        return Keep(filter.Step(before, prior.Input()), next);
    }

    private Stepped? Guided(StepPrior prior, KeptCloud next)
    {
        if (guided is null)
            return null;
        if (prior.Before is not null)
            Blocks?.Settle(prior.Before.Store);
        Cloud? parents = prior.Before is null ? null : Parents(prior, next, rescued);
        Conditions given = prior.Given(parents, rescued);
        return guided.Propose(prior, given) is { } proposed && Weigh(parents, given, proposed) is var stepped
            && stepped.Cloud.EffectiveSize >= 1 ? stepped : null;
    }

    private double Temper(StepPrior prior, KeptCloud next, double logLikelihood)
    {
        // A cloud that is not renewed by its own noise never gets back what a thin step loses.
        bool isFragile = prior.Before is null || NeedsKernel(prior, next);
        if (next.Store.EffectiveSize >= (isFragile ? thin : collapsed))
            return logLikelihood;
        if (!(next.Store.EffectiveSize >= collapsed) && prior.Before is not null)
            next.Doubts |= Doubts.Collapsed;
        bool isContinuous = probes.IsContinuous;
        Tape.Current.Random.Restart(RandomSource.Key((ulong)prior.Row.Step, ~(long)filter.Seed));
        if (tempered.Propose(prior, rescued, isContinuous) is not var (proposed, parents))
            return logLikelihood;
        Stepped stepped = Weigh(parents, prior.Given(parents, rescued), proposed);
        // A lone particle that fits far better has found something that tempering from the prior did not.
        next.IsRebuilt = !(stepped.LogLikelihood[0, 0] < logLikelihood - 5) && stepped.Cloud.EffectiveSize >= 1;
        return next.IsRebuilt ? Keep(stepped, next) : logLikelihood;
    }

    /// <summary>Resampled parents, spread by a kernel if their own noise would leave them copies.</summary>
    private Cloud Parents(StepPrior prior, KeptCloud next, int count)
    {
        bool jitters = NeedsKernel(prior, next);
        Cloud before = prior.Before!.Store.Cloud!.Value, parents = prior.Parents(prior.Pick(count));
        if (!jitters)
            return parents;
        float width = KernelDensity.Bandwidth(count, model.StateSize) / 2
            * CloudProbes.ModeShare(parents.Particles, prior.Before.Deviation);
        kernel.Fit(before.Particles, before.Weights, width);
        return parents with { Particles = kernel.Jitter(parents.Particles) };
    }

    private bool NeedsKernel(StepPrior prior, KeptCloud next)
    {
        if (prior.Row.Step >= next.MeasureAfter && filter.Resampler is PlainResampler)
        {
            next.NeedsKernel = probes.AreDynamicsQuiet(prior) && probes.IsContinuous;
            Tape.Current.Random.Restart(RandomSource.Key(~(ulong)prior.Row.Step, (long)filter.Seed));
            next.MeasureAfter = prior.Row.Step + (next.NeedsKernel ? Review / 2 : 2 * Review);
        }

        return next.NeedsKernel;
    }

    /// <summary>Particles without parents each stand for one of the whole cloud's, however few are drawn.</summary>
    private Stepped Weigh(Cloud? parents, Conditions given, Proposed proposed, bool isObserved = true)
    {
        if (parents is null && rescued < filter.Particles)
            proposed = proposed with { LogCorrection = proposed.Correct(MathF.Log((float)filter.Particles / rescued)) };
        return filter.Weigh(parents, given, proposed, isObserved);
    }

    private double KeepGuided(Stepped stepped, KeptCloud next)
    {
        next.GuidedSteps++;
        next.Doubts |= model.RefusesProposal ? Doubts.ProposalReplaced : Doubts.None;
        return Keep(stepped, next);
    }

    private double Keep(Stepped stepped, KeptCloud next)
    {
        Cloud cloud = stepped.Cloud;
        if (cloud.Count < filter.Particles && cloud.EffectiveSize >= 1)
            cloud = cloud.Pick(Ancestors.Draw(cloud.Weights, filter.Particles));
        next.Store.Keep(cloud);
        next.Store.OwedLogShares.Clear();
        next.Doubts |= cloud.IsInexact ? Doubts.TransportUnconverged : Doubts.None;
        return stepped.LogLikelihood[0, 0];
    }
}
