using MathNet.Numerics.Statistics;

namespace Spindrift.IO;

/// <summary>What one column holds, and what is odd about it.</summary>
internal sealed class ColumnSummary
{
    private readonly List<string> remarks = [];

    /// <param name="cells">Its cells' kinds.</param>
    /// <param name="rows">The table's rows.</param>
    /// <param name="values">Its value on each row, where it was read as numbers.</param>
    /// <param name="codes">Those of the values that look like codes for a missing one.</param>
    /// <param name="timeline">The rows' times.</param>
    public ColumnSummary(CellCounts cells, long rows, List<double>? values, double[] codes, Timeline? timeline)
    {
        (Name, Kind, Codes, Missing) = (cells.Name, cells.Kind, codes, Math.Max(0, rows - cells.Filled));
        if (timeline?.Columns.Contains(Name) == true)
            Kind = ColumnKind.Time;
        if (cells.Problem is { } problem)
            remarks.Add(problem);
        if (Kind == ColumnKind.Text && cells.Labels is { } labels)
            remarks.Add($"{UserText.Count(labels.Count, "label")}, such as {UserText.List([.. labels.Take(3)])}");
        if (Kind != ColumnKind.Number || values?.FindAll(double.IsFinite) is not [_, ..] present)
            return;
        (Missing, Least, Greatest) = (values.Count - present.Count, present.Min(), present.Max());
        (Mean, Deviation) = present.MeanStandardDeviation();
        Interval = timeline?.IntervalOf(row => double.IsFinite(values[row]));
        remarks.AddRange(codes.Select(code =>
            $"{UserText.Number(code)} ({UserText.Count(present.Count(code.Equals), "row")}) looks like a missing value"));
        Examine(present.FindAll(value => !codes.Contains(value)));
    }

    public string Name { get; }

    public ColumnKind Kind { get; }

    public long Missing { get; }

    public double? Least { get; }

    public double? Greatest { get; }

    public double? Mean { get; }

    public double? Deviation { get; }

    /// <summary>The usual time between its values.</summary>
    public double? Interval { get; }

    public double[] Codes { get; }

    /// <summary>Whether it varies as a measurement would.</summary>
    public bool IsSignal { get; private set; }

    public bool IsCounter { get; private set; }

    /// <summary>Whether it has only two values.</summary>
    public bool IsFlag { get; private set; }

    /// <summary>A full turn in its unit, where it looks like an angle.</summary>
    public double? Turn { get; private set; }

    public IReadOnlyList<string> Remarks => remarks;

    private void Examine(List<double> values)
    {
        double least = values.Min(), greatest = values.Max();
        double[] changes = [.. values.Zip(values.Skip(1), (before, after) => after - before)];
        if (least == greatest)
        {
            remarks.Add(values.Count == 1 ? "has one value" : "constant");
            return;
        }
        if (changes.Length >= 5 && changes.All(change => change == 1) && double.IsInteger(least))
        {
            remarks.Add("counts the rows");
            IsCounter = true;
            return;
        }
        IsSignal = true;
        Turn = IsAngle(double.Tau) ? double.Tau : IsAngle(360) ? 360 : null;
        if (Turn is not null)
            remarks.Add($"looks like an angle in {(Turn == 360 ? "degrees" : "radians")}");
        int levels = values.Distinct().Take(21).Count();
        IsFlag = levels == 2 && values.Count > 10;
        if (levels <= 8 && values.Count >= 50 && values.TrueForAll(double.IsInteger))
            remarks.Add(IsFlag ? "two values" : $"{levels} whole values: if they are labels, see --pivot and --series");
        // A sensor that is out of range often writes 0, which no rule could tell from a reading.
        int zeros = values.Count(value => value == 0);
        if (Turn is null && zeros > values.Count / 5 && values.Count >= 50 && levels > 20)
            remarks.Add($"{100L * zeros / values.Count}% exactly 0: if that means no reading, give --missing 0");

        // An angle stays within a turn, and either is called one or jumps by whole turns and hardly ever by half of one.
        bool IsAngle(double turn)
        {
            int wraps = changes.Count(change => Math.Abs(change) > 0.85 * turn);
            int leaps = changes.Count(change => Math.Abs(change) > 0.25 * turn) - wraps;
            bool fits = greatest - least <= 1.1 * turn && least >= -0.55 * turn && greatest <= 1.05 * turn;
            bool fills = Math.Abs(greatest - least - turn) < 0.03 * turn
                && (Math.Abs(least) < 0.02 * turn || Math.Abs(least + turn / 2) < 0.02 * turn);
            return fits && (NameHints.IsAngle(Name) ? turn == 360 ? greatest - least > 1.1 * double.Tau : wraps > 0
                : fills && wraps > 0 && leaps <= wraps / 4);
        }
    }
}
