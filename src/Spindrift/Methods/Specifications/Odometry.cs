namespace Spindrift;

/// <summary>The paper's robot: a state (x, y, heading) moved by an action (forward, rightward, turn) in its own frame.</summary>
internal static class Odometry
{
    /// <summary>The change of the state, in the model's units.</summary>
    public static Tensor Move(Tensor state, Tensor action, Units units)
    {
        Tensor Action(int row) =>
            Tensor.MultiplyAdd(action[row], (float)units.Actions.Scales[row], (float)units.Actions.Offsets[row]);

        Tensor forward = Action(0), rightward = Action(1), cos = state[2].Cos(), sin = state[2].Sin();
        return Tensor.Stack(
            (forward * cos + rightward * sin) * (float)(1 / units.States.Scales[0]),
            (forward * sin - rightward * cos) * (float)(1 / units.States.Scales[1]),
            Action(2) * (float)(1 / units.States.Scales[2]));
    }
}
