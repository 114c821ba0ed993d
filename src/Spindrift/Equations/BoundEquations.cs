namespace Spindrift.Equations;

/// <summary>One part's equations, tied to a model's parameters. They see the user's units, and tensors the model's.</summary>
/// <param name="equations">The equations.</param>
/// <param name="parameters">The parameters' values.</param>
/// <param name="units">The model's units.</param>
/// <param name="timeStep">The length of one step, which the data may set after the model is built.</param>
internal sealed class BoundEquations(PartEquations equations, ParameterValues parameters, Units units, Func<double> timeStep)
{
    [ThreadStatic]
    private static Lanes? inputs, outputs;

    private readonly InputLayout layout = equations.Names.Layout;
    private readonly Role role = equations.Names.Role;

    public PartEquations Equations => equations;

    public Scaling Output => role == Role.Measurement ? units.Observations : units.States;

    public Tensor Mean(Conditions given) => Apply(equations.Mean, given, OutputAt(given), null, Coordinates.Plain);

    /// <summary>The noise of equations that have <see cref="PartEquations.Deviations"/>.</summary>
    public Factor Factor(Conditions given)
    {
        Tensor deviations = Apply(equations.Deviations!, given, Coordinates.Plain, null, Coordinates.Plain);
        Tensor scale = deviations / Origin.Column(Output.Scales);
        return new(scale, 1f / scale, scale.Log().SumRows(), IsDiagonal: true);
    }

    public Tensor Sample(Conditions given)
    {
        Tensor? drawn = null;
        foreach ((Family family, _, int index, _) in Draws)
        {
            Tensor next = family.Noise?.Invoke(given.Particles) ?? family.Draw!(
                Apply(equations.Arguments[index], given, Coordinates.Plain, drawn, Coordinates.Plain), given.Particles);
            drawn = drawn is null ? next : Tensor.Stack(drawn, next);
        }

        return Apply(equations.Sampler, given, OutputAt(given), drawn, Coordinates.Plain).Repeat(given.Particles);
    }

    /// <summary>Each row's log-density, in the model's units.</summary>
    public Tensor LogTerms(Tensor value, Conditions given) =>
        Apply(equations.LogDensity, given, new(OfLogTerms), value, OutputAt(given));

    /// <summary>
    /// Inputs for so many lanes, off the tape, with the actions and the clock filled in and every draw at 0. They are valid
    /// until the next call on this thread.
    /// </summary>
    public Lanes Inputs(int count, ReadOnlySpan<double> action, double interval, double time)
    {
        Lanes lanes = Clocked(count, equations.Draws.Count, interval, time);
        ShareActions(lanes, action);
        for (int draw = 0; draw < equations.Draws.Count; draw++)
            lanes.Share(layout.FirstDraw + draw, 0);
        return lanes;
    }

    /// <summary>The outputs of <see cref="PartEquations.Moments"/> in the user's units, valid for as long.</summary>
    public Lanes Moments(Lanes lanes)
    {
        equations.Moments.Evaluate(lanes, parameters.Current, outputs ??= new());
        return outputs;
    }

    /// <summary>The log-probability of each observation that is a count, at one state and in double; NaN for others.</summary>
    public void CountLogMasses(
        ReadOnlySpan<double> state, ReadOnlySpan<double> observation, ReadOnlySpan<double> action, double interval, double time,
        Span<double> result)
    {
        Lanes lanes = Clocked(1, result.Length, interval, time);
        for (int row = 0; row < layout.States; row++)
            lanes.Share(row, units.States.ToUser(row, state[row]));
        ShareActions(lanes, action);
        for (int row = 0; row < result.Length; row++)
            lanes.Share(layout.FirstDraw + row, Output.ToUser(row, observation[row]));
        equations.LogDensity.Evaluate(lanes, parameters.Current, outputs ??= new());
        for (int row = 0; row < result.Length; row++)
            result[row] = equations.DrawsWhole(row) ? outputs[row, 0] : double.NaN;
    }

    /// <summary>Roughly the mean at one state, in the model's units, to measure an origin by.</summary>
    public void Near(ReadOnlySpan<double> state, Span<double> result)
    {
        Lanes lanes = Inputs(1, default, 1, 0);
        for (int row = 0; row < state.Length; row++)
            lanes.Share(row, units.States.ToUser(row, state[row]));
        equations.Mean.Evaluate(lanes, parameters.Current, outputs ??= new());
        for (int row = 0; row < result.Length; row++)
        {
            double mean = outputs[row, 0];
            result[row] = double.IsFinite(mean) && !equations.DrawsWhole(row) ? Output.Scaled(row, mean) : 0;
        }
    }

    private DrawLine[] Draws => field ??= [.. equations.Draws];

    private Scaling OfLogTerms =>
        field ??= Scaling.None(Output.Count) with { Offsets = [.. Output.Scales.Select(scale => -Math.Log(scale))] };

    private Coordinates OutputAt(Conditions given) =>
        new(Output, role == Role.Measurement ? given.Origin?.Observation : given.Origin?.State);

    private void ShareActions(Lanes lanes, ReadOnlySpan<double> action)
    {
        for (int row = 0; row < layout.Actions; row++)
            lanes.Share(layout.States + row, units.Actions.ToUser(row, row < action.Length ? action[row] : 0));
    }

    private Lanes Clocked(int count, int extras, double interval, double time)
    {
        Lanes lanes = (inputs ??= new()).Resize(layout.FirstDraw + extras, count);
        lanes.Share(layout.TimeStep, timeStep());
        lanes.Share(layout.Length, interval * timeStep());
        lanes.Share(layout.Time, time);
        return lanes;
    }

    private Tensor Apply(IFormula formula, Conditions given, Coordinates result, Tensor? extra, Coordinates ofExtra)
    {
        TapeInput states = role switch
        {
            Role.Dynamics => new(given.Previous, 0, new(units.States, given.Origin?.Previous)),
            Role.Measurement => new(given.State, 0, new(units.States, given.Origin?.State)),
            _ => new(Tensor.Filled(layout.States, 1, 0), 0, Coordinates.Plain),
        };
        TapeInput extras = new(extra ?? 0f, layout.FirstDraw, ofExtra);
        int count = Math.Max(states.Tensor.Columns, extras.Tensor.Columns);
        count = layout.Actions == 0 ? count : Math.Max(count, given.Action.Columns);
        Lanes lanes = Clocked(count, extras.Tensor.Rows, given.Interval, given.Time);
        states.Coordinates.Read(states.Tensor, lanes, 0);
        if (layout.Actions > 0)
            new Coordinates(units.Actions).Read(given.Action, lanes, layout.States);
        ofExtra.Read(extras.Tensor, lanes, layout.FirstDraw);
        for (int lane = 0; given.Clocks is { } clocks && lane < count; lane++)
        {
            lanes.Row(layout.Length)[lane] = clocks[lane].Interval * timeStep();
            lanes.Row(layout.Time)[lane] = clocks[lane].Time;
        }

        return TapeFormula.Apply(formula, lanes, parameters, result, states, extras);
    }
}
