namespace Spindrift.Experiments;

/// <summary>The paper's two figures: its four metrics against iterations, and against the dimension.</summary>
internal static class LinearGaussianFigures
{
    private static readonly int[] Dimensions = [2, 5, 10, 25, 50, 100];

    public static IEnumerable<Figure> Of(Results results)
    {
        yield return new(results.Experiment.Name, [.. LinearGaussianTask.Quality.Select(metric => Training(results, metric))]);

        // The other dimensions come from earlier sweeps into the same folder, with the same settings.
        (int Dimension, ResultRow Row)[] rows =
        [
            .. from dimension in Dimensions
               let task = new LinearGaussianTask(results.Experiment.Settings with { Dimension = dimension })
               from row in (results.Sweep with { Experiment = task }).Finished().Rows
               where row.Name != "exact"
               select (dimension, row),
        ];
        if (rows.DistinctBy(found => found.Dimension).Count() > 1)
            yield return new("lgssm-dimensions", [.. LinearGaussianTask.Quality.Select(metric => Scaling(rows, metric))]);
    }

    private static Panel Training(Results results, Metric metric) => new("Iteration", $"{metric.Heading} (validation)",
        [.. results.Rows.Select(row => row.Curve(Student.Iteration, metric.Key)).OfType<Trace>()])
    {
        LogUp = metric == Examination.ParameterError || metric == Examination.PosteriorMeanError,
    };

    private static Panel Scaling((int Dimension, ResultRow Row)[] rows, Metric metric)
    {
        // The ELBO grows with the dimension, which would hide every difference between methods.
        double Value(ResultRow row) => metric == Metric.Elbo
            ? row.Mean(Examination.ExactLogLikelihood.Key) - row.Mean(metric.Key)
            : row.Mean(metric.Key);
        Trace[] traces =
        [
            .. rows.Where(found => !found.Row.IsReference || metric != Examination.ParameterError)
                .GroupBy(found => found.Row.Name).Select(method => new Trace(
                    method.Key,
                    [.. method.Select(found => (double)found.Dimension)],
                    [.. method.Select(found => Value(found.Row))])
                {
                    IsReference = method.First().Row.IsReference,
                }),
        ];
        return new("Dimension", metric == Metric.Elbo ? "Exact log-likelihood minus ELBO" : metric.Heading, traces)
        {
            LogAcross = true,
            LogUp = metric != Metric.EffectiveSize,
        };
    }
}
