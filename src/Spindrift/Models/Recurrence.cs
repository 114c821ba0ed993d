namespace Spindrift;

/// <summary>
/// A recurrent summary of the steps so far. It is updated after a step, so the dynamics may depend on it without seeing the
/// observation that they are about to explain.
/// </summary>
/// <param name="cell">The recurrent cell.</param>
/// <param name="inputs">What it reads. With a part of each particle's own, every particle has its own memory.</param>
internal sealed class Recurrence(RecurrentCell cell, Func<Conditions, Features> inputs)
{
    public Tensor Start() => Tensor.Filled(cell.Size, 1, 0);

    public Tensor Update(Conditions given)
    {
        Features features = inputs(given);
        return cell.Step(given.Memory!, features.Own ?? Tensor.Blank(0, 1), features.Shared ?? Tensor.Blank(0, 1));
    }
}
