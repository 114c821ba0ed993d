namespace Spindrift;

/// <summary>
/// Draws one path of states given a whole sequence, by filtering forwards and sampling backwards. The path passes through
/// whatever true states the sequence has. Where the dynamics have no density, it is one particle's own ancestry.
/// </summary>
internal sealed class PathSampler(StateSpaceModel model, int particles)
{
    private readonly ParticleFilter filter = new(model, new() { Particles = particles, TracesParents = true });

    /// <summary>The sequence with its states filled in, or as it was if the filter loses it.</summary>
    public Sequence Draw(Sequence sequence, Tape tape) => FilterForwards(sequence, tape) is { } clouds
        ? sequence with { States = SampleBackwards(sequence, clouds, tape) }
        : sequence;

    /// <summary>Each step's particles stacked on their parents' indices and log-weights; null if the filter is lost.</summary>
    private float[][]? FilterForwards(Sequence sequence, Tape tape)
    {
        var clouds = new float[sequence.Length][];
        var store = new CloudStore(model.Angles);
        for (int step = 0; step < sequence.Length; step++)
        {
            tape.Rewind();
            Cloud cloud = filter.Step(store.Cloud, StepInput.Read(sequence, step, model)).Cloud;
            (Tensor value, Tensor known) = StepInput.Read(sequence.States?[step], model.Units.States);
            cloud = cloud with { Particles = Tensor.MultiplyAdd(cloud.Particles, 1f - known, value) };
            if (!double.IsFinite(cloud.EffectiveSize))
                return null;
            clouds[step] = Tensor.Stack(cloud.Particles, cloud.History!, cloud.LogWeights).ToArray();
            store.Keep(cloud);
        }

        return clouds;
    }

    private double[][] SampleBackwards(Sequence sequence, float[][] clouds, Tape tape)
    {
        Scaling units = model.Units.States;
        var path = new double[sequence.Length][];
        for (int step = sequence.Length - 1, parent = 0; step >= 0; step--)
        {
            tape.Rewind();
            Tensor cloud = Tensor.Of(model.StateSize + 2, particles, clouds[step]), logWeights = cloud[^1..];
            bool isLast = step == sequence.Length - 1;
            if (!isLast && model.Dynamics.HasDensity)
            {
                var given = new Conditions
                {
                    Particles = particles,
                    Step = step + 1,
                    Previous = cloud[..^2],
                    Interval = sequence.IntervalAt(step + 1),
                    Time = sequence.TimeAt(step + 1, model.TimeStep),
                    Action = StepInput.Read(sequence.ActionAt(step + 1), model.Units.Actions).Value,
                };
                logWeights += model.Dynamics.LogDensity(StepInput.Read(path[step + 1], units).Value, given);
            }

            int pick = isLast || model.Dynamics.HasDensity ? Ancestors.Draw(Fused.Normalise(logWeights).Shares, 1)[0] : parent;
            parent = (int)cloud[model.StateSize, pick];
            path[step] = [.. Enumerable.Range(0, model.StateSize).Select(row => units.ToUser(row, cloud[row, pick]))];
        }

        return path;
    }
}
