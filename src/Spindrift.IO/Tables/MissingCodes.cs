namespace Spindrift.IO;

/// <summary>Blanks the values that stand for a missing reading, and notices those that look as if they do.</summary>
internal sealed class MissingCodes(Columns columns)
{
    private readonly double[] codes = [.. columns.Missing];
    private readonly string[] names = [.. columns.Observations, .. columns.Actions, .. columns.States];
    private readonly Dictionary<int, Extremes> seen = [];

    /// <summary>The value, or NaN where it is a code. The slot counts through the observations, actions and states.</summary>
    public double Screen(int slot, double value)
    {
        if (double.IsNaN(value) || IsCode(slot, value))
            return double.NaN;
        if (!seen.TryGetValue(slot, out var extremes))
            seen[slot] = extremes = new();
        extremes.Add(value);
        return value;
    }

    /// <summary>A sensor may write 0 for no reading, but an action or a state of 0 means what it says.</summary>
    public bool IsCode(int slot, double value) => codes.Contains(value) && (value != 0 || slot < columns.Observations.Count);

    /// <summary>The values so far that look like codes, each with its column.</summary>
    public IEnumerable<(double Code, string Name)> Suspects => seen.OrderBy(column => column.Key)
        .SelectMany(column => column.Value.Suspects().Select(code => (code, names[column.Key]))).Distinct();

    public void Report(Table table)
    {
        foreach (var code in Suspects.GroupBy(each => each.Code, each => each.Name))
        {
            string value = UserText.Number(code.Key);
            table.Note($"{value} stands far from the other values of {UserText.List([.. code])}. "
                + $"If it means that a reading is missing, give --missing {value}.");
        }
    }

    /// <summary>A column's least and greatest values, and the spread of all the others, in constant memory.</summary>
    private sealed class Extremes
    {
        private (double Value, long Count) low, high;
        private double least = double.PositiveInfinity, greatest = double.NegativeInfinity, count, mean, squares;

        public void Add(double value)
        {
            if (low.Count == 0)
                (low, high) = ((value, 1), (value, 1));
            else if (value < low.Value)
                Displace(ref low, value);
            else if (value > high.Value)
                Displace(ref high, value);
            else if (value != low.Value && value != high.Value)
                AddOthers(value, 1);
            else
                (low.Count, high.Count) = (low.Count + (value == low.Value ? 1 : 0), high.Count + (value == high.Value ? 1 : 0));
        }

        public IEnumerable<double> Suspects()
        {
            double deviation = Math.Sqrt(squares / count);
            foreach (var (extreme, gap) in new[] { (low, least - low.Value), (high, high.Value - greatest) })
            {
                double apart = gap / deviation;
                bool isOnlyNegative = extreme.Value < -1 && least >= 0;
                if (count >= 8 && deviation > 0 && extreme.Value != 0 && (FaultCodes.IsPossible(extreme.Value)
                    ? apart > 3 || (isOnlyNegative && apart > 0.5)
                    : apart > 20 && extreme.Count >= 3))
                {
                    yield return extreme.Value;
                }
            }
        }

        private void Displace(ref (double Value, long Count) extreme, double value)
        {
            if (low.Value != high.Value)
                AddOthers(extreme.Value, extreme.Count);
            extreme = (value, 1);
        }

        private void AddOthers(double value, long times)
        {
            (least, greatest) = (Math.Min(least, value), Math.Max(greatest, value));
            double before = value - mean;
            mean += before * times / (count += times);
            squares += times * before * (value - mean);
        }
    }
}
