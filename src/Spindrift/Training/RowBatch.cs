namespace Spindrift;

/// <summary>A batch of known rows on the current tape, a column each, in the model's units.</summary>
internal readonly struct RowBatch(IReadOnlyList<KnownRow> rows, Units units)
{
    public Tensor State => Lay(row => row.State, units.States);

    public Tensor Observation => Lay(row => row.Observation, units.Observations);

    public Tensor Present => Lay(row => row.Observation, units.Observations, asMask: true);

    /// <summary>The conditions of a unit step from each row's previous state. Only equations read its own interval.</summary>
    public Conditions BeforeStep => new()
    {
        Particles = rows.Count,
        Step = 1,
        Previous = Lay(row => row.Previous!, units.States),
        Action = Lay(row => row.Action, units.Actions),
        Clocks = Clocks,
    };

    public Conditions AtState =>
        new() { Particles = rows.Count, State = State, Action = Lay(row => row.Action, units.Actions), Clocks = Clocks };

    private (double, double)[] Clocks => [.. rows.Select(row => (row.Interval, row.Time))];

    public double IntervalOf(int column) => rows[column].Interval;

    private Tensor Lay(Func<KnownRow, double[]> field, Scaling scaling, bool asMask = false)
    {
        Tensor laid = Tensor.Blank(scaling.Count, rows.Count);
        for (int column = 0; column < rows.Count; column++)
        {
            double[] values = field(rows[column]);
            for (int row = 0; row < scaling.Count; row++)
            {
                if (row >= values.Length || double.IsNaN(values[row]))
                    laid.Value[row, column] = 0;
                else
                    laid.Value[row, column] = asMask ? 1 : scaling.ToModel(row, values[row]);
            }
        }

        return laid;
    }
}
