namespace Spindrift;

/// <summary>One row as a locator's networks see it. NaN marks what is missing.</summary>
/// <param name="Inputs">The embedded readings, the interval and the actions.</param>
/// <param name="Outputs">The embedded true state. A row without readings has none, since no estimate is asked for there.</param>
/// <param name="State">The true state in the model's units.</param>
internal sealed record LocatorRow(double[] Inputs, double[] Outputs, double[] State)
{
    /// <summary>The network that must not learn from it, and is validated on it; -1 for none.</summary>
    public int Fold { get; set; } = -1;

    /// <summary>Which of the data's stretches it lies in, in order of time.</summary>
    public int Stretch { get; set; }

    public bool IsKnown => Outputs.AsSpan().ContainsAnyExcept(double.NaN);

    /// <summary>The rows of a sequence, not yet standardised.</summary>
    public static LocatorRow[] Of(Sequence sequence, StateSpaceModel model) =>
        [.. Enumerable.Range(0, sequence.Length).Select(step => Of(sequence, step, model))];

    public void Standardise(Locator locator)
    {
        for (int input = 0; input < Inputs.Length; input++)
            Inputs[input] = locator.Inputs.Standardise(input, Inputs[input]);
        for (int output = 0; output < Outputs.Length; output++)
            Outputs[output] = locator.Outputs.Standardise(output, Outputs[output]);
    }

    private static LocatorRow Of(Sequence sequence, int step, StateSpaceModel model)
    {
        (Locator locator, Units units) = (model.Locator!, model.Units);
        (double[] observation, double[] action) = (new double[units.Observations.Count], new double[units.Actions.Count]);
        units.Observations.ToModel(sequence.Observations[step], observation);
        foreach (int column in model.IgnoredObservations)
            observation[column] = double.NaN;
        units.Actions.ToModel(sequence.ActionAt(step), action);

        var row =
            new LocatorRow(new double[locator.Inputs.Count], new double[locator.Outputs.Count], new double[model.ReportedStates]);
        units.States.ToModel(observation.All(double.IsNaN) ? [] : sequence.States![step], row.State);
        locator.Lay(observation, action, sequence.IntervalAt(step), row.Inputs);
        locator.Embed(row.State, row.Outputs);
        return row;
    }
}
