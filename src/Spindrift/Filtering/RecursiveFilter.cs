namespace Spindrift;

/// <summary>
/// A belief about the state, and the step that moves it on. A step can be tried with several choices of readings before one
/// is accepted. Everything is in the model's units but the beliefs that are reported.
/// </summary>
internal abstract class RecursiveFilter
{
    /// <summary>The accepted belief's mean, hidden states included.</summary>
    public abstract ReadOnlySpan<double> Mean { get; }

    public abstract ReadOnlySpan<double> Deviation { get; }

    public abstract Belief Belief { get; }

    /// <summary>An exact filter has no weights to degenerate, so it reports a perfect cloud of the usual size.</summary>
    public virtual double EffectiveSize => FilterOptions.DefaultParticles;

    /// <summary>What the accepted step had to put up with.</summary>
    public virtual Doubts Doubts => Doubts.None;

    /// <summary>Whether the state may be looked for at any point of a region, as a count or a regime may not.</summary>
    public virtual bool HasContinuousStates => true;

    /// <summary>Returns the readings' log-likelihood, which is not finite if the step fails. The belief stays as it is.</summary>
    public abstract double Try(StepRow row);

    /// <summary>Makes the step that was last tried the belief.</summary>
    public abstract void Accept(StepRow row);

    /// <summary>The rough centre and spread of each reading, before it is seen. False if the model cannot say.</summary>
    public abstract bool Predict(StepRow row, Span<double> centre, Span<double> spread);

    /// <summary>The same for the state under the initial distribution.</summary>
    public abstract void DescribeInitial(StepRow row, Span<double> centre, Span<double> spread);

    /// <summary>By how many nats the accepted readings fit worse than the model's own would. It is 0 on average.</summary>
    public abstract double Misfit(StepRow row);

    /// <summary>Runs the remedies that a step seldom needs, so that their memory is there when it does.</summary>
    public virtual void Rehearse(StepRow row) { }

    /// <summary>The belief about the observation at the accepted step.</summary>
    public abstract Belief Expect(StepRow row);

    /// <summary>The belief about the state some steps before the accepted one.</summary>
    public abstract Belief Look(int stepsBack);

    /// <summary>Writes or reads all that the next step depends on.</summary>
    public abstract void Transfer(StateTransfer state);
}
