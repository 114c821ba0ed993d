namespace Spindrift;

/// <summary>Runs the particle filter's step without gradients, keeping only the latest cloud.</summary>
internal sealed class CloudFilter : RecursiveFilter
{
    private const int AuditedParticles = 32;

    private readonly StateSpaceModel model;
    private readonly FilterOptions options;
    private readonly Tape tape;
    private readonly ParticleFilter filter;
    private readonly StepPrior prior;
    private readonly CloudProbes probes;
    private readonly CloudStep stepper;
    private readonly DiffuseStart? diffuse;
    private readonly CloudBelief now, earlier, expected;

    // The origins of the states in the cloud's history, the latest first.
    private readonly double[][] earlierOrigins;
    private KeptCloud kept, next;
    private bool wasDiffuse;

    /// <param name="model">The model.</param>
    /// <param name="options">How to filter.</param>
    /// <param name="lineariser">The model's means, if it has any and may be helped by them.</param>
    /// <param name="tape">The tape to work on.</param>
    public CloudFilter(StateSpaceModel model, FilterOptions options, ILineariser? lineariser, Tape tape)
    {
        (this.model, this.options, this.tape) = (model, options, tape);
        filter = new(model, options);
        prior = new(model, filter);
        probes = new(model, filter);
        stepper = new(model, options, filter, probes, lineariser);
        if (lineariser is not null && options is { Lag: 0, NeedsAncestry: false } && model.Initial is Gaussian)
            diffuse = new(model, lineariser, tape);
        (kept, next) = (new(model), new(model));
        now = new(model.ReportedStates, model.Angles, model.Units.States, Settle);
        earlier = new(model.ReportedStates, model.Angles, model.Units.States);
        expected = new(model.ObservationSize, model.ObservedAngles, model.Units.Observations);
        earlierOrigins = [.. Enumerable.Range(0, options.Lag).Select(_ => new double[model.StateSize])];
    }

    /// <summary>The latest cloud, in the model's units and measured from <see cref="Origin"/>.</summary>
    public Cloud Cloud
    {
        get
        {
            using Tape.Scope scope = tape.Activate();
            Settle();
            return kept.Store.Cloud!.Value;
        }
    }

    public double[] Origin => kept.Origin;

    /// <inheritdoc cref="KeptCloud.IsRebuilt"/>
    public bool IsRebuilt => kept.IsRebuilt;

    public override ReadOnlySpan<double> Mean => kept.Mean;

    public override ReadOnlySpan<double> Deviation => kept.Deviation;

    public override Belief Belief => now;

    public override double EffectiveSize => kept.Store.EffectiveSize;

    public override Doubts Doubts => kept.Doubts;

    public override bool HasContinuousStates
    {
        get
        {
            using Tape.Scope scope = tape.Activate();
            return probes.IsContinuous;
        }
    }

    public override double Try(StepRow row)
    {
        using Tape.Scope scope = tape.Activate();
        // A Gaussian's draws are no counts or regimes.
        bool mayBeDiffuse = diffuse is not null && probes.IsContinuous;
        ulong key = Begin(row, purpose: 0);
        next.Follow(prior.Before);
        double? exact = mayBeDiffuse ? diffuse!.Try(row) : null;
        wasDiffuse = exact is not null;
        if (wasDiffuse)
            stepper.Draw(diffuse!.Mean, diffuse.Root, next);
        double logLikelihood = exact ?? stepper.Take(prior, key, next);

        Cloud cloud = next.Store.Cloud!.Value;
        if (!(logLikelihood > PointMass.Impossible / 2 && now.Summarise(cloud.Particles, cloud.Weights, next.Origin, Moments())))
            return double.NaN;
        now.Centre.CopyTo(next.Mean, 0);
        now.Spread.CopyTo(next.Deviation, 0);
        return row.IsObserved ? logLikelihood : 0;
    }

    public override void Accept(StepRow row)
    {
        if (wasDiffuse)
            diffuse!.Accept(row);
        else
            diffuse?.End();
        for (int back = earlierOrigins.Length - 1; back >= 0; back--)
        {
            double[] source = row.Prior != Prior.Previous ? next.Origin : back > 0 ? earlierOrigins[back - 1] : kept.Origin;
            source.CopyTo(earlierOrigins[back], 0);
        }

        (kept, next) = (next, kept);
        for (int state = 0; state < kept.Mean.Length; state++)
        {
            if (kept.Deviation[state] > 0 && kept.Deviation[state] < 1e-6 * Math.Abs(kept.Mean[state] - kept.Origin[state]))
                kept.Doubts |= model.Angles.IsRotation(state) ? Doubts.None : Doubts.Imprecise;
        }
    }

    public override bool Predict(StepRow row, Span<double> centre, Span<double> spread)
    {
        if (!model.Measurement.IsNormalised || model.ObservationSize == 0)
            return false;
        using Tape.Scope scope = tape.Activate();
        Settle();
        Begin(row, purpose: 1);
        probes.Predict(prior, centre, spread);
        return true;
    }

    public override void DescribeInitial(StepRow row, Span<double> centre, Span<double> spread)
    {
        using Tape.Scope scope = tape.Activate();
        Restart(row, purpose: 2);
        probes.DescribeInitial(row, centre, spread);
    }

    public override double Misfit(StepRow row)
    {
        // Real frames never look as plain as simulated features do.
        if (!model.Measurement.IsNormalised || model.Encoder is not null)
            return 0;
        using Tape.Scope scope = tape.Activate();
        Restart(row, purpose: 3);
        return probes.Misfit(AtStates(row, Cloud.Pick(Ancestors.Draw(Cloud.Weights, AuditedParticles))));
    }

    public override void Rehearse(StepRow row)
    {
        using Tape.Scope scope = tape.Activate();
        Begin(row, purpose: 0);
        stepper.Rehearse(prior, next);
    }

    public override Belief Expect(StepRow row)
    {
        using Tape.Scope scope = tape.Activate();
        Restart(row, purpose: 4);
        Conditions given = AtStates(row, Cloud);
        return expected.Summarise(model.Measurement.Sample(given), Cloud.Weights, given.Origin?.Observation)
            ? expected
            : throw new InputException($"The model's observations overflow at step {row.Step}. Forecast fewer steps.");
    }

    public override Belief Look(int stepsBack)
    {
        using Tape.Scope scope = tape.Activate();
        Tensor ancestors = Cloud.History!.Slice((stepsBack - 1) * Lineage.Stride(options, model.StateSize), model.StateSize);
        earlier.Summarise(ancestors, Cloud.Weights, earlierOrigins[stepsBack - 1]);
        return earlier;
    }

    /// <summary>How many equally weighted ancestors <see cref="Look"/> rests on. The filter must trace parents.</summary>
    public double EffectiveAncestors(int stepsBack)
    {
        using Tape.Scope scope = tape.Activate();
        ReadOnlySpan<float> ancestors = Cloud.History!.Values(stepsBack * Lineage.Stride(options, model.StateSize) - 1);
        Tensor shares = Tensor.Filled(1, ancestors.Length, 0);
        Lineage.AddToAncestors(Cloud.Weights.Values(), ancestors, shares.Value.Row(0));
        return 1 / shares.Square().Sum()[0, 0];
    }

    public override void Transfer(StateTransfer state)
    {
        using Tape.Scope scope = tape.Activate();
        if (!state.IsReading)
            Settle();
        kept.Transfer(state);
        if (state.Version > 1)
        {
            Array.ForEach(earlierOrigins, origin => state.Values<double>(origin));
            if (state.Value(diffuse is not null))
                (diffuse ?? throw Tracker.OtherOptions()).Transfer(state);
            return;
        }

        Array.ForEach(earlierOrigins, Array.Clear);
        diffuse?.End();
        now.Summarise(Cloud.Particles, Cloud.Weights, null);
        now.Centre.CopyTo(kept.Mean, 0);
        now.Spread.CopyTo(kept.Deviation, 0);
    }

    private ulong Begin(StepRow row, int purpose)
    {
        // A new sequence recomputes what depends on the parameters, which may have been trained since.
        if (row.Step == 0)
            tape.Reset();
        else
            tape.Rewind();
        prior.Set(row, kept);
        return Restart(row, purpose);
    }

    /// <summary>Each use of a step has its own random stream, so that none depends on whether another took place.</summary>
    private ulong Restart(StepRow row, int purpose)
    {
        ulong key = RandomSource.Key(options.Seed, row.Step);
        tape.Random.Restart(key = purpose == 0 ? key : RandomSource.Key(key, -purpose));
        return key;
    }

    private Conditions AtStates(StepRow row, Cloud cloud)
    {
        Conditions given = filter.ConditionsOf(null, row.ToInput(prior.OriginOf(kept)), cloud.Count);
        // A memory that all particles share has taken in this step's reading by now, so the one from before serves.
        Tensor? memory = row.Prior == Prior.Previous && next.Store.Cloud?.Memory is { Columns: 1 } shared ? shared : cloud.Memory;
        return given with { State = cloud.Particles, Memory = memory };
    }

    // Angles are averaged about the whole cloud's direction, which no block knows.
    private (Tensor, Tensor)? Moments()
    {
        if (model.Angles.Any)
            stepper.Blocks?.Settle(next.Store);
        return next.Store.OwedLogShares.Count > 0 ? stepper.Blocks!.Moments() : null;
    }

    private void Settle() => stepper.Blocks?.Settle(kept.Store);
}
