namespace Spindrift;

/// <summary>
/// One run of the simulator. All series are drawn together, a column each, until one wanders too far for float32. From there
/// each is drawn alone, about an origin of its own.
/// </summary>
internal sealed class Simulation(StateSpaceModel model, Sequence[] drawn, double[][]? actions)
{
    private readonly Units units = model.Units;
    private readonly Keepsake state = new(), memory = new();
    private readonly Origin origin = new(model.StateSize, model.Measurement.Dimension);
    private readonly double[] times = drawn[0].AllTimes(model.TimeStep);

    // Each series' latest state in the model's units, once they are drawn alone.
    private double[][]? apart;

    public void Step(int step, double interval)
    {
        Tape.Current.Rewind();
        if (apart is null)
        {
            DrawTogether(step, interval);
            return;
        }

        for (int series = 0; series < drawn.Length; series++)
        {
            Tape.Current.Rewind();
            DrawAlone(series, step, interval);
        }
    }

    private static double[] Column(Tensor values, int column, double[]? from = null)
    {
        double[] result = new double[values.Rows];
        for (int row = 0; row < result.Length; row++)
            result[row] = values[row, column] + (from?[row] ?? 0);
        return result;
    }

    private static double[] InUserUnits(double[] values, Scaling scaling, int step)
    {
        for (int row = 0; row < values.Length; row++)
        {
            values[row] = Math.Abs(values[row]) <= float.MaxValue ? scaling.ToUser(row, values[row]) : throw new InputException(
                $"The model's values overflow at step {step}. Simulate fewer steps, or make its dynamics stable.");
        }

        return values;
    }

    private Conditions Given(int step, double interval, int count) => new()
    {
        Particles = count,
        Step = step,
        Interval = step == 0 ? 1 : interval,
        Time = times[step],
        Action = actions is null ? Tensor.Normal(units.Actions.Count, count) : StepInput.Read(actions[step], units.Actions).Value,
        Memory = memory.Tensor ?? model.Recurrence?.Start(),
    };

    private void DrawTogether(int step, double interval)
    {
        Conditions given = Given(step, interval, drawn.Length);
        Tensor x = model.Angles.Normalise(
            step == 0 ? model.Initial.Sample(given) : model.Dynamics.Sample(given with { Previous = state.Tensor! }));
        Tensor y = model.ObservedAngles.Normalise(model.Measurement.Sample(given with { State = x }));
        for (int i = 0; i < drawn.Length; i++)
            Record(i, step, Column(x, i), Column(y, i), Column(given.Action, actions is null ? i : 0));
        memory.Keep(model.Recurrence?.Update(given with { State = x, Observation = y }));
        state.Keep(x);
        if (model.CanFollowOrigin && model.Recurrence is null && Tensor.Less(1e4f * model.FinestNoise, x.Abs()).Sum()[0, 0] > 0)
            apart = [.. drawn.Select((_, i) => Column(x, i))];
    }

    private void DrawAlone(int series, int step, double interval)
    {
        Conditions given = Given(step, interval, 1) with { Origin = origin };
        double[] before = apart![series], action = Column(given.Action, 0);
        model.PlaceOrigin(before, origin.Previous);
        model.FollowDynamics(origin.Previous, action, interval, origin.State);
        model.FollowMeasurement(origin.State, origin.Observation);
        Tensor previous = Origin.Column([.. before.Select((value, row) => value - origin.Previous[row])]);
        Tensor x = model.Angles.Normalise(model.Dynamics.Sample(given with { Previous = previous }));
        Tensor y = model.ObservedAngles.Normalise(model.Measurement.Sample(given with { State = x }));
        Record(series, step, apart[series] = Column(x, 0, origin.State), Column(y, 0, origin.Observation), action);
    }

    private void Record(int series, int step, double[] x, double[] y, double[] action)
    {
        drawn[series].States![step] = InUserUnits(x[..model.ReportedStates], units.States, step);
        drawn[series].Observations[step] = InUserUnits(y, units.Observations, step);
        drawn[series].Actions?[step] = actions?[step] ?? InUserUnits(action, units.Actions, step);
    }
}
