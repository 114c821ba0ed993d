namespace Spindrift;

/// <summary>A sequence's later rows as predicted from its earlier ones, both all at once and one step at a time.</summary>
internal sealed class FreeRun
{
    private readonly double[][] residuals;

    /// <param name="model">The model.</param>
    /// <param name="sequence">The rows.</param>
    /// <param name="seen">How many of them come before the forecast.</param>
    /// <param name="options">How to filter.</param>
    public FreeRun(StateSpaceModel model, Sequence sequence, int seen, FilterOptions options)
    {
        (Past, Future) = (sequence.Slice(0, seen), sequence.Slice(seen, sequence.Length - seen));
        Intervals = [.. Enumerable.Range(0, Future.Length).Select(Future.IntervalAt)];
        Forecast = model.Forecast(Past, Intervals, Future.Actions, options).Observations;
        residuals = [.. OneStepErrors(model, sequence, seen, options)];
    }

    public Sequence Past { get; }

    public Sequence Future { get; }

    public double[] Intervals { get; }

    /// <summary>The observations of the future, given none of them.</summary>
    public Estimates Forecast { get; }

    public double Rmse(int column) =>
        Math.Sqrt(Average(column, (step, reading) => Math.Pow(reading - Forecast.Mean[step][column], 2)));

    public double Coverage(int column) =>
        Average(column, (step, reading) =>
            Forecast.Lower[step][column] <= reading && reading <= Forecast.Upper[step][column] ? 1 : 0);

    /// <summary>Each future reading's error one step ahead, over its predicted deviation; NaN where it is missing.</summary>
    public double[] Residuals(int column) => [.. residuals.Select(row => row[column])];

    private static List<double[]> OneStepErrors(StateSpaceModel model, Sequence sequence, int from, FilterOptions options)
    {
        using Tracker tracker = model.Track(options), ahead = model.Track(options);
        double[] times = sequence.AllTimes(model.TimeStep);
        List<double[]> errors = [];
        for (int step = 0; step < sequence.Length; step++)
        {
            if (step >= from)
            {
                ahead.Restore(tracker.Save());
                ahead.NextTime = times[step];
                Estimate expected = ahead.Step(default, sequence.ActionAt(step), sequence.IntervalAt(step)).Observation();
                double[] row = new double[model.ObservationSize];
                for (int column = 0; column < row.Length; column++)
                {
                    double error = sequence.Observations[step][column] - expected.Mean[column];
                    row[column] = error / expected.StandardDeviation[column];
                }

                errors.Add(row);
            }

            tracker.NextTime = times[step];
            tracker.Step(sequence.Observations[step], sequence.ActionAt(step), sequence.IntervalAt(step));
        }

        return errors;
    }

    private double Average(int column, Func<int, double, double> measure) => Future.Observations
        .Select((row, step) => (Step: step, Reading: row[column])).Where(each => !double.IsNaN(each.Reading))
        .Select(each => measure(each.Step, each.Reading)).DefaultIfEmpty(double.NaN).Average();
}
