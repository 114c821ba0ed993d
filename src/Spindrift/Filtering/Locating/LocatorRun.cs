namespace Spindrift;

/// <summary>Runs a locator's networks along one sequence. Everything is in the model's units.</summary>
internal sealed class LocatorRun
{
    /// <summary>The share of an unfamiliar input's excess that still counts a row later, since the memory holds it.</summary>
    private const double Lingering = 0.8;

    /// <summary>The deviations of their difference at which a filter and a locator cannot both be right.</summary>
    private const double Far = 4;

    private readonly Locator locator;
    private readonly AngleRows angles;
    private readonly Tape tape;
    private readonly double[] inputs, lastInputs, ownEstimate;
    private readonly int[] absent;

    // The recent inputs, and then each network's memory.
    private readonly float[] memory;

    // How far the inputs lie outside the training range, and the time steps since the last reading.
    private double excess, silence;

    public LocatorRun(StateSpaceModel model, Locator locator, Tape tape)
    {
        (this.locator, angles, this.tape) = (locator, model.Angles, tape);
        int states = model.ReportedStates;
        (inputs, lastInputs) = (new double[locator.Inputs.Count], new double[locator.Inputs.Count]);
        (Mean, Deviation, ownEstimate) = (new double[states], new double[states], new double[states]);
        absent = new int[locator.Readings];
        memory = new float[locator.Recent.Size + locator.Members.Sum(network => network.Size)];
        using Tape.Scope scope = tape.Activate();
        tape.Reset();
        tape.Random.Restart(0);
        Shape = new(locator.Noise);
    }

    public ErrorShape Shape { get; }

    public double[] Mean { get; }

    public double[] Deviation { get; }

    /// <summary>The rows since it started cold.</summary>
    public long Rows { get; private set; }

    /// <summary>Whether the latest row had readings. <see cref="Mean"/> and <see cref="Deviation"/> hold only then.</summary>
    public bool HasReadings { get; private set; }

    /// <summary>Whether the recent inputs are clearly unlike those of training.</summary>
    public bool IsOutsideRange => excess > 0.25;

    /// <summary>1 for familiar inputs. It falls to exactly 0, since far from them the estimate can be any distance off.</summary>
    public double Trust => Math.Pow(Math.Max(0, 1 - excess), 2);

    public void Step(StepRow row, bool isFirst)
    {
        // After a long silence the memory is only misleading.
        silence += row.Interval;
        if (isFirst || (row.IsObserved && silence > Locator.WarmUp))
            Reset();
        (HasReadings, silence) = (row.IsObserved, row.IsObserved ? 0 : silence);

        using Tape.Scope scope = tape.Activate();
        tape.Rewind();
        Tensor before = Tensor.Of(memory.Length, 1, memory), recent = Read(row, before[..locator.Recent.Size]);
        Tensor after = recent, outputs = recent[..0];
        foreach (LocatorNetwork network in locator.Members)
        {
            (Tensor remembered, Tensor own) = network.Step(before.Slice(after.Rows, network.Size), recent);
            (after, outputs) = (Tensor.Stack(after, remembered), Tensor.Stack(outputs, own));
        }

        after.Value.Write(memory);
        Summarise(outputs.Reshape(locator.Members.Length, locator.Outputs.Count).Transpose(), recent);
        Rows++;
    }

    /// <summary>Whether some state lies further from the filter's than both their bands can explain.</summary>
    public bool DisagreesWith(RecursiveFilter filter)
    {
        for (int state = 0; state < Mean.Length; state++)
        {
            double gap = Math.Abs(angles.Offset(state, Mean, filter.Mean));
            if (gap > Far * double.Hypot(Deviation[state], filter.Deviation[state]))
                return true;
        }

        return false;
    }

    public void Transfer(StateTransfer state)
    {
        state.Values<float>(memory);
        state.Values<double>(lastInputs);
        state.Values<int>(absent);
        (Rows, excess, silence) = (state.Value(Rows), state.Value(excess), state.Value(silence));
    }

    private void Reset()
    {
        (Rows, excess, silence) = (0, 0, 0);
        Array.Clear(memory);
        Array.Clear(absent);
        Array.Fill(lastInputs, double.NaN);
    }

    private Tensor Read(StepRow row, Tensor before)
    {
        locator.Lay(row.Observation, row.Action, Rows == 0 ? 1 : row.Interval, inputs);
        Absences.Count(inputs, absent);
        for (int input = 0; input < inputs.Length; input++)
        {
            // The first row need not have an action.
            if (!double.IsNaN(inputs[input]) && (Rows > 0 || input < locator.Readings))
                lastInputs[input] = inputs[input];
            inputs[input] = locator.Inputs.Standardise(input, inputs[input]);
        }

        excess = Math.Max(Lingering * excess, locator.Inputs.Excess(lastInputs) + locator.Absences.Excess(absent));
        (Tensor values, Tensor present) = StepInput.Read(inputs, scaling: null);
        return locator.Recent.Step(before, values, present, Rows);
    }

    /// <summary>Takes a column for each network. Their scatter adds to the errors, and shows places that none has seen.</summary>
    private void Summarise(Tensor outputs, Tensor recent)
    {
        Tensor average = outputs.SumColumns() * (1f / outputs.Columns);
        locator.Recover(average, 0, Mean);
        Array.Clear(Deviation);
        for (int network = 0; network < outputs.Columns; network++)
        {
            locator.Recover(outputs, network, ownEstimate);
            for (int state = 0; state < Mean.Length; state++)
                Deviation[state] += Math.Pow(angles.Offset(state, ownEstimate, Mean), 2) / outputs.Columns;
        }

        Tensor scale = locator.Noise.LogScale(locator.Context(average, recent)).Exp();
        for (int state = 0; state < Mean.Length; state++)
        {
            double error = scale[state, 0] * Shape.Deviation[state];
            Deviation[state] = locator.Spread * Math.Sqrt(Deviation[state] + error * error);
        }
    }
}
