namespace Spindrift;

/// <summary>
/// The states that a step expects before its readings: the last cloud moved by the dynamics, the initial distribution or a
/// region. It draws them outright, or as a function of standard normal noise.
/// </summary>
internal sealed class StepPrior(StateSpaceModel model, ParticleFilter filter)
{
    /// <summary>The cloud's mean may lie this many of its deviations from zero before it needs an origin.</summary>
    private const double FarFromZero = 256;

    private readonly Origin own = new(model.StateSize, model.Measurement.Dimension);
    private Reparameterisation? initial, dynamics;

    public StepRow Row { get; private set; } = null!;

    /// <summary>The cloud of the step before; null at a beginning.</summary>
    public KeptCloud? Before { get; private set; }

    public Origin? Origin { get; private set; }

    /// <summary>The rows of noise that <see cref="Place"/> takes.</summary>
    public int NoiseSize => Transition?.Size ?? model.StateSize;

    /// <summary>Whether <see cref="Place"/> depends on that noise alone.</summary>
    public bool IsComplete => Transition?.IsComplete ?? true;

    private Reparameterisation? Transition => Row.Prior switch
    {
        Prior.Initial => initial ??= new(model.Initial, Given(null, 2)),
        Prior.Previous => dynamics ??= new(model.Dynamics, Given(Parents([0, 1]), 2) with { Interval = 1 }),
        _ => null,
    };

    /// <summary>Turns to a new step, and moves the origin to where its states are expected.</summary>
    public void Set(StepRow row, KeptCloud last)
    {
        (Row, Before, Origin) = (row, row.Prior == Prior.Previous ? last : null, null);
        if (!model.CanFollowOrigin || row.Prior == Prior.Initial || (Before is { HasOrigin: false } && !IsFar(last)))
            return;
        Origin = own;
        model.PlaceOrigin(Before?.Mean ?? row.Centre, Before is null ? own.State : own.Previous);
        if (Before is not null)
        {
            model.FollowDynamics(own.Previous, row.Action, row.Interval, own.State);
            last.Origin.CopyTo(own.Previous, 0);
        }

        model.FollowMeasurement(own.State, own.Observation);
    }

    /// <summary>The origin of a finished step's cloud, and of the readings that it explains.</summary>
    public Origin? OriginOf(KeptCloud cloud)
    {
        if (!cloud.HasOrigin)
            return null;
        cloud.Origin.CopyTo(own.State, 0);
        model.FollowMeasurement(own.State, own.Observation);
        return own;
    }

    public StepInput Input() => Row.ToInput(Origin);

    public Conditions Given(Cloud? parents, int count) => filter.ConditionsOf(parents, Input(), count);

    /// <summary>So many evenly spaced picks from the cloud before.</summary>
    public ReadOnlySpan<int> Pick(int count) => Ancestors.Draw(Before!.Store.Cloud!.Value.Weights, count);

    /// <summary>The picked particles of the cloud before, equally weighted.</summary>
    public Cloud Parents(ReadOnlySpan<int> picks) => filter.Labelled(Before!.Store.Cloud)!.Value.Pick(picks);

    public Tensor Sample(Conditions given) => Row.Prior switch
    {
        Prior.Previous => model.Dynamics.Sample(given),
        Prior.Initial => WithKnown(model.Initial.Sample(given)),
        _ => Place(Tensor.Normal(model.StateSize, given.Particles), given),
    };

    public Tensor Place(Tensor noise, Conditions given)
    {
        if (Transition is { } transition)
            return WithKnown(transition.Draw(noise, given));
        Tensor centre = Tensor.Blank(model.StateSize, 1);
        for (int row = 0; row < model.StateSize; row++)
            centre.Value[row, 0] = (float)(Row.Centre[row] - (Origin?.State[row] ?? 0));
        return Tensor.MultiplyAdd(noise, Spindrift.Origin.Column(Row.Spread), centre);
    }

    private bool IsFar(KeptCloud cloud)
    {
        for (int row = 0; row < cloud.Mean.Length; row++)
        {
            if (Math.Abs(cloud.Mean[row]) > FarFromZero * cloud.Deviation[row] && !model.Angles.IsRotation(row))
                return true;
        }

        return false;
    }

    private Tensor WithKnown(Tensor states)
    {
        if (!Row.HasKnown)
            return states;
        (Tensor value, Tensor known) = StepInput.Read(Row.Known, scaling: null);
        return Tensor.MultiplyAdd(states, 1f - known, value);
    }
}
