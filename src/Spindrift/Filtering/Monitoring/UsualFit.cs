namespace Spindrift;

/// <summary>How much each sensor usually adds to a step's log-likelihood, learned as the filter runs.</summary>
internal sealed class UsualFit(int columns)
{
    /// <summary>The readings that a sensor's level needs before it is trusted, and those that it then remembers.</summary>
    private const int Fewest = 3, Memory = 50;

    private readonly double[] levels = new double[columns];
    private readonly int[] counts = new int[columns];

    public void Reset()
    {
        Array.Clear(levels);
        Array.Clear(counts);
    }

    public bool IsUnseen(int column) => counts[column] == 0;

    public bool IsNew(StepRow row)
    {
        for (int column = 0; column < columns; column++)
        {
            if (counts[column] < Fewest && row.Has(column))
                return true;
        }

        return false;
    }

    public double Expected(StepRow row)
    {
        double sum = 0;
        for (int column = 0; column < columns; column++)
            sum += row.Has(column) ? levels[column] : 0;
        return sum;
    }

    /// <summary>Shares the error out among the readings. Once they are known, an outlier moves their levels little.</summary>
    public void Learn(StepRow row, double logLikelihood)
    {
        double error = (logLikelihood - Expected(row)) / row.Readings;
        for (int column = 0; column < columns; column++)
        {
            if (!row.Has(column))
                continue;
            int count = counts[column] = Math.Min(Memory, counts[column] + 1);
            // The first rows are the least predictable, so they are soon forgotten.
            levels[column] += count <= Fewest ? error : Math.Clamp(error, -2, 4) / (count - Fewest + 1);
        }
    }

    public void Transfer(StateTransfer state)
    {
        state.Values<double>(levels);
        state.Values<int>(counts);
    }
}
