namespace Spindrift.IO;

/// <summary>Rows at one time. A sensor's second reading has no place in the step, and so starts another of no length.</summary>
internal sealed class SharedTime(Row first) : IRowGroup
{
    public bool TryAdd(Row row)
    {
        if (row.Instant != first.Instant)
            return false;
        // The last action of the time moves the state to it, whichever row brings it.
        Overlay(first.Action, row.Action);
        if ((row.Frame is not null && first.Frame is not null) || Clash(first.Observation, row.Observation))
            return false;
        Overlay(first.Observation, row.Observation);
        Overlay(first.State ?? [], row.State ?? []);
        first.Frame ??= row.Frame;
        return true;
    }

    public Row Close() => first;

    /// <summary>Copies the values that are not missing.</summary>
    public static void Overlay(double[] target, double[] values)
    {
        for (int i = 0; i < values.Length; i++)
            target[i] = double.IsNaN(values[i]) ? target[i] : values[i];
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
