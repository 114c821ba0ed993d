namespace Spindrift;

/// <summary>Where a step's belief starts from.</summary>
internal enum Prior
{
    /// <summary>The belief of the step before, moved by the dynamics.</summary>
    Previous,

    /// <summary>The model's initial distribution.</summary>
    Initial,

    /// <summary>Independent Gaussians of <see cref="StepRow.Centre"/> and <see cref="StepRow.Spread"/>.</summary>
    Region,
}

/// <summary>All that a filter's step is given, in the model's units and in double. One is reused from step to step.</summary>
internal sealed class StepRow(StateSpaceModel model)
{
    public long Step { get; set; }

    public double Interval { get; set; } = 1;

    /// <inheritdoc cref="Conditions.Time"/>
    public double Time { get; set; }

    public Prior Prior { get; set; }

    /// <summary>NaN where a reading is missing or set aside.</summary>
    public double[] Observation { get; } = new double[model.Measurement.Dimension];

    public double[] Action { get; } = new double[model.Units.Actions.Count];

    /// <summary>For the initial distribution, the rows of the state that are known; NaN for the others.</summary>
    public double[] Known { get; } = [.. Enumerable.Repeat(double.NaN, model.StateSize)];

    public double[] Centre { get; } = new double[model.StateSize];

    public double[] Spread { get; } = new double[model.StateSize];

    public bool IsObserved => Observation.AsSpan().ContainsAnyExcept(double.NaN);

    public bool HasKnown => Prior == Prior.Initial && Known.AsSpan().ContainsAnyExcept(double.NaN);

    public int Readings
    {
        get
        {
            int count = 0;
            foreach (double value in Observation)
                count += double.IsNaN(value) ? 0 : 1;
            return count;
        }
    }

    public bool Has(int column) => !double.IsNaN(Observation[column]);

    public void CopyFrom(StepRow other)
    {
        (Step, Interval, Time, Prior) = (other.Step, other.Interval, other.Time, other.Prior);
        other.Observation.AsSpan().CopyTo(Observation);
        other.Action.AsSpan().CopyTo(Action);
        if (Prior == Prior.Previous)
            return;
        other.Known.AsSpan().CopyTo(Known);
        other.Centre.AsSpan().CopyTo(Centre);
        other.Spread.AsSpan().CopyTo(Spread);
    }

    /// <summary>The row on the current tape, with its observation measured from the origin.</summary>
    public StepInput ToInput(Origin? origin)
    {
        Tensor value = Tensor.Blank(Observation.Length, 1), present = Tensor.Blank(Observation.Length, 1);
        for (int row = 0; row < Observation.Length; row++)
        {
            (value.Value[row, 0], present.Value[row, 0]) =
                Has(row) ? ((float)(Observation[row] - (origin?.Observation[row] ?? 0)), 1) : (0, 0);
        }

        int count = Readings;
        return new(Step, value, count == Observation.Length ? null : present, count > 0, Origin.Column(Action), LogUnits: 0)
        {
            Interval = Interval,
            Time = Time,
            Origin = origin,
            Start = HasKnown ? StepInput.Read(Known, scaling: null) : null,
        };
    }
}
