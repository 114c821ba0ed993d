namespace Spindrift;

/// <summary>Draws sequences from a model.</summary>
public static class Simulator
{
    /// <summary>Draws states and observations, in the user's units.</summary>
    /// <param name="model">The model. Its proposals play no part.</param>
    /// <param name="series">How many sequences.</param>
    /// <param name="steps">The length of each.</param>
    /// <param name="seed">The same seed gives the same sequences.</param>
    /// <param name="actions">A row for each step, shared by all the sequences. By default, Gaussian at their usual scale.</param>
    public static IReadOnlyList<Sequence> Simulate(
        this StateSpaceModel model, int series, int steps, ulong seed = 0, double[][]? actions = null) =>
        Simulate(model, series, steps, seed, actions, null, null);

    /// <summary>Draws states and observations at given intervals.</summary>
    /// <param name="model">The model. Its proposals play no part.</param>
    /// <param name="series">How many sequences.</param>
    /// <param name="intervals">For each step, the time since the one before, as in <see cref="Sequence.Intervals"/>.</param>
    /// <param name="seed">The same seed gives the same sequences.</param>
    /// <param name="actions">A row for each step, shared by all the sequences. By default, Gaussian at their usual scale.</param>
    public static IReadOnlyList<Sequence> Simulate(
        this StateSpaceModel model, int series, double[] intervals, ulong seed = 0, double[][]? actions = null) =>
        Simulate(model, series, intervals.Length, seed, actions, intervals, null);

    internal static Sequence[] Simulate(
        StateSpaceModel model, int series, int steps, ulong seed, double[][]? actions, double[]? intervals, double[]? times)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(series);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(steps);
        if (model.Encoder is not null)
            throw new InputException("A model of images knows only their features, so it cannot simulate them.");
        if (actions is not null && actions.Length < steps)
            throw new InputException($"There are {actions.Length} rows of actions. Give one for each of the {steps} steps.");
        // The last row gives the width, since the first may be empty: no action leads to step 0.
        model.Prepare(actions?[steps - 1].Length ?? 0, seed);
        for (int step = 0; actions is not null && step < steps; step++)
            model.Check(step, observation: default, actions[step]);
        for (int step = 0; intervals is not null && step < steps; step++)
            Sequence.CheckInterval(step, intervals[step]);
        Units units = model.Units;
        Sequence[] drawn = [.. Enumerable.Range(0, series).Select(_ => new Sequence(new double[steps][])
        {
            States = new double[steps][],
            Intervals = intervals,
            Times = times,
            Actions = units.Actions.Count > 0 ? new double[steps][] : null,
        })];

        var tape = new Tape { Random = new(seed), IsRecording = false };
        using Tape.Scope scope = tape.Activate();
        var simulation = new Simulation(model, drawn, actions);
        for (int step = 0; step < steps; step++)
            simulation.Step(step, drawn[0].IntervalAt(step));
        return drawn;
    }
}
