namespace Spindrift;

/// <summary>One observation as a time series, and the sizes that its priors and first guesses are scaled by.</summary>
/// <param name="Name">Its column.</param>
/// <param name="Rows">The data with no other observation.</param>
/// <param name="Centre">The mean of what the components add up to: the readings, or the logarithms of counts.</param>
/// <param name="Spread">The standard deviation of that.</param>
/// <param name="Change">The root mean square of its changes from one reading to the next.</param>
internal sealed record SeriesColumn(string Name, Corpus Rows, double Centre, double Spread, double Change)
{
    /// <summary>A spike stands out from both of its neighbours by so many times the mean change.</summary>
    private const double SpikeHeight = 10;

    public bool IsLogarithmic { get; private init; }

    public double Readings { get; } = Rows.Total(run => Present(run).Count());

    /// <summary>The steps that a sequence spans, on average.</summary>
    public double Span { get; } = Math.Max(1, Rows.Total(run => Steps(run)[^1]) / Rows.Count);

    public static SeriesColumn Of(string name, Corpus rows, bool inLogarithms)
    {
        double[] Values(Sequence run) => [.. Present(run).Select(reading => inLogarithms ? Math.Log(reading + 0.5) : reading)];
        double Mean(Func<double[], IEnumerable<double>> terms) =>
            rows.Total(run => terms(Values(run)).Sum()) / Math.Max(1, rows.Total(run => terms(Values(run)).Count()));
        double centre = Mean(values => values);
        double spread = Math.Sqrt(Mean(values => values.Select(value => Math.Pow(value - centre, 2))));
        double change = Math.Sqrt(Mean(values => values.Zip(values.Skip(1), (from, to) => Math.Pow(to - from, 2))));
        // The half that lets a zero have a logarithm would be most of a rare count's mean.
        if (inLogarithms)
            centre = Math.Log(Mean(values => values.Select(Math.Exp)) - 0.5) is var mean && mean < 1 ? mean : centre;
        return new(name, rows, centre, spread, change > 0 ? change : spread) { IsLogarithmic = inLogarithms };
    }

    /// <summary>
    /// The same without isolated wild readings, which a filter sets aside, and which a fit would take for signal.
    /// </summary>
    public SeriesColumn WithoutSpikes()
    {
        double least = SpikeHeight
            * Rows.Total(run => Present(run).Zip(Present(run).Skip(1), (from, to) => Math.Abs(to - from)).Sum())
            / Readings;
        Sequence Blanked(Sequence run)
        {
            double[][] rows = [.. run.Observations];
            int[] read = [.. Enumerable.Range(0, run.Length).Where(step => double.IsFinite(rows[step][0]))];
            foreach ((int before, int step, int after) in read.Zip(read.Skip(1), read.Skip(2)))
            {
                double At(int row) => run.Observations[row][0];
                if (At(step) - Math.Max(At(before), At(after)) > least || Math.Min(At(before), At(after)) - At(step) > least)
                    rows[step] = [double.NaN];
            }

            return run with { Observations = rows };
        }

        return Of(Name, Rows.Map(Blanked), IsLogarithmic) is { Spread: > 0 } calm ? calm : this;
    }

    /// <summary>The data with one of its observations alone.</summary>
    public static Corpus Only(Corpus data, int column) =>
        data.Map(run => run with { Observations = [.. run.Observations.Select(row => (double[])[row[column]])] });

    /// <summary>Whether every reading of such data is a whole number, and none is negative.</summary>
    public static bool AreCounts(Corpus rows) =>
        rows.Total(run => Present(run).Count(reading => reading is < 0 || reading % 1 != 0)) == 0;

    /// <summary>Each row's time, in steps from the first.</summary>
    public static double[] Steps(Sequence run) => (run with { Times = null }).AllTimes(1);

    private static IEnumerable<double> Present(Sequence run) => run.Observations.Select(row => row[0]).Where(double.IsFinite);
}
