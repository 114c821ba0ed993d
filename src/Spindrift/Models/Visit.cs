namespace Spindrift;

/// <summary>The conditions of one step as plain numbers in the model's units, so that a model can be run there again.</summary>
/// <param name="Step">The step's number.</param>
/// <param name="Interval">Its length.</param>
/// <param name="Action">The action that led to it.</param>
/// <param name="Observation">Its observation.</param>
/// <param name="Previous">The particles before it, row after row.</param>
/// <param name="State">As many after it.</param>
internal sealed record Visit(long Step, double Interval, float[] Action, float[] Observation, float[] Previous, float[] State)
{
    private const int Few = 3;

    public static Visit AtZero(Units units, long step)
    {
        float[] states = new float[units.States.Count * Few];
        return new(step, 1, new float[units.Actions.Count], new float[units.Observations.Count], states, states);
    }

    public static Visit Of(StepInput input, Tensor previous, Tensor state) =>
        new(input.Step, input.Interval, input.Action.ToArray(), input.Observation.ToArray(), previous.ToArray(), state.ToArray());

    /// <summary>The conditions on the current tape, without the particles.</summary>
    public Conditions Before(StateSpaceModel model) => new()
    {
        Particles = State.Length / model.StateSize,
        Step = Step,
        Interval = Interval,
        Action = Tensor.Of(Action.Length, 1, Action),
        Observation = Tensor.Of(Observation.Length, 1, Observation),
        Memory = model.Recurrence?.Start(),
    };
}
