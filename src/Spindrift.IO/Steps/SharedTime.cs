namespace Spindrift.IO;

/// <summary>Rows at one time. A sensor's second reading has no place in the step, and so starts another of no length.</summary>
internal sealed class SharedTime(Row first) : IRowGroup
{
    /// <summary>Only so many steps are held open, so that a clock that has stopped does not fill the memory.</summary>
    private const int MostSteps = 64;

    private List<Row>? later;

    public bool TryAdd(Row row)
    {
        if (row.Instant != first.Instant || later?.Count == MostSteps)
            return false;
        // The last action of the time moves the state to it, whichever row brings it.
        Overlay(first.Action, row.Action);
        if (!TryMerge(row, first) && later?.Exists(step => TryMerge(row, step)) != true)
            (later ??= []).Add(row);
        return true;
    }

    public void Close(Queue<Row> steps)
    {
        steps.Enqueue(first);
        later?.ForEach(steps.Enqueue);
    }

    /// <summary>Copies the values that are not missing.</summary>
    public static void Overlay(double[] target, double[] values)
    {
        for (int i = 0; i < values.Length; i++)
            target[i] = double.IsNaN(values[i]) ? target[i] : values[i];
    }

    private static bool TryMerge(Row row, Row step)
    {
        if ((row.Frame is not null && step.Frame is not null) || Clash(step.Observation, row.Observation))
            return false;
        Overlay(step.Observation, row.Observation);
        Overlay(step.State ?? [], row.State ?? []);
        step.Frame ??= row.Frame;
        return true;
    }

    private static bool Clash(double[] known, double[] values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (Math.Abs(known[i] - values[i]) > 0)
                return true;
        }
        return false;
    }
}
