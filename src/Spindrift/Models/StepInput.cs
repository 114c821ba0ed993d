namespace Spindrift;

/// <summary>One row of data on the current tape, in the model's units.</summary>
/// <param name="Step">The row's number.</param>
/// <param name="Observation">Zeros stand where it is missing.</param>
/// <param name="Present">1 for each row that is present; null when all are.</param>
/// <param name="IsObserved">False for a prediction step.</param>
/// <param name="Action">The action that led here.</param>
/// <param name="LogUnits">What turns a log-density of the observation into the user's units.</param>
internal readonly record struct StepInput(
    long Step, Tensor Observation, Tensor? Present, bool IsObserved, Tensor Action, double LogUnits)
{
    /// <summary>At step 0, the state's rows that are known, and 1 for each of those rows.</summary>
    public (Tensor Value, Tensor Known)? Start { get; init; }

    /// <summary>The time since the row before, in time steps.</summary>
    public double Interval { get; init; } = 1;

    /// <inheritdoc cref="Conditions.Time"/>
    public double Time { get; init; }

    /// <summary>What the states and the observation are measured from, if not zero.</summary>
    public Origin? Origin { get; init; }

    /// <summary>Scales a row of numbers if asked, with zeros for NaN and past its end, and masks the known ones.</summary>
    public static (Tensor Value, Tensor Known) Read(ReadOnlySpan<double> values, Scaling? scaling)
    {
        int count = scaling?.Count ?? values.Length;
        Tensor scaled = Tensor.Blank(count, 1), known = Tensor.Blank(count, 1);
        for (int row = 0; row < count; row++)
        {
            bool isKnown = row < values.Length && !double.IsNaN(values[row]);
            scaled.Value[row, 0] = isKnown ? scaling?.ToModel(row, values[row]) ?? (float)values[row] : 0;
            known.Value[row, 0] = isKnown ? 1 : 0;
        }

        return (scaled, known);
    }

    /// <summary>A row of a sequence whose first row is the given step.</summary>
    public static StepInput Read(Sequence sequence, int index, StateSpaceModel model, long firstStep = 0)
    {
        Units units = model.Units;
        (Tensor value, Tensor present) = Read(sequence.Observations[index], units.Observations);
        (int count, double logUnits) = (0, 0);
        for (int row = 0; row < value.Rows; row++)
        {
            if (present.Value[row, 0] == 0)
                continue;
            count++;
            logUnits -= Math.Log(units.Observations.Scales[row]);
        }

        Tensor action = Read(sequence.ActionAt(index), units.Actions).Value;
        return new(firstStep + index, value, count == value.Rows ? null : present, count > 0, action, logUnits)
        {
            Interval = sequence.IntervalAt(index),
            Time = sequence.TimeAt(index, model.TimeStep),
        };
    }

    /// <summary>Puts an image's features in the observation's last rows, so that gradients reach the encoder.</summary>
    public StepInput WithFeatures(Tensor features, Scaling scaling)
    {
        Tensor Last(double[] values) => Tensor.Of(features.Rows, 1, [.. values[^features.Rows..].Select(value => (float)value)]);
        Tensor present = Tensor.Stack(Present![..^features.Rows], Tensor.Filled(features.Rows, 1, 1));
        return this with
        {
            Observation = Tensor.Stack(Observation[..^features.Rows], (features - Last(scaling.Offsets)) / Last(scaling.Scales)),
            Present = present.Sum()[0, 0] == present.Rows ? null : present,
            IsObserved = true,
        };
    }
}
