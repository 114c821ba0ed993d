namespace Spindrift;

/// <summary>
/// Readings about a constant mean, such as returns, whose log-variance is an autoregression. The logarithms of their squares are
/// that autoregression plus noise, so the Gaussian filter can fit it (Harvey, Ruiz and Shephard, 1994).
/// </summary>
/// <param name="names">The columns.</param>
internal sealed class StochasticVolatility(ModelSpecification names) : ICandidate
{
    /// <summary>
    /// This share of the variance is added to each square, so that a reading at the mean is no outlier (Fuller, 1996).
    /// </summary>
    private const double Offset = 0.02;

    /// <summary>With that offset, a log-square rises by this much on average for each unit of the log-variance.</summary>
    private const double Response = 0.91;

    /// <summary>
    /// Independent readings change by 1.41 deviations a step. Those that change by less than this have a moving mean.
    /// </summary>
    private const double LeastChange = 1.1;

    /// <summary>Particles cannot follow more independent states.</summary>
    private const int MostColumns = 4;

    public string Name => "changing variance";

    public double Margin => 0;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        if (TimeSeries.Columns(names, fitter.Whole, _ => false) is not { Length: <= MostColumns } columns
            || names.Columns.Actions.Count > 0 || columns.Any(column => column.Change < LeastChange * column.Spread))
        {
            return null;
        }

        var equations = new SeriesEquations(names, fitter.Whole);
        foreach (SeriesColumn column in columns)
        {
            var start = new Components(LogSquares(column), Scatter.Normal) { Level = Motion.Constant, HasAutoregression = true };
            Write(column, ComponentFit.Of(start, names, fitter).Components, equations);
        }

        return new(equations.Build(FilterKind.Particle), Draft: null);
    }

    private static SeriesColumn LogSquares(SeriesColumn column)
    {
        double LogSquare(double reading) => Math.Pow((reading - column.Centre) / column.Spread, 2) + Offset is var square
            ? Math.Log(square) - Offset / square
            : 0;
        return SeriesColumn.Of(column.Name, column.Rows.Map(run =>
            run with { Observations = [.. run.Observations.Select(row => (double[])[LogSquare(row[0])])] }), inLogarithms: false);
    }

    private static void Write(SeriesColumn column, Components fitted, SeriesEquations into)
    {
        string Name(string component) => into.Name(column.Name, component);
        (double decay, double deviation) = (fitted.Values[Name("ar_decay")], fitted.Values[Name("ar_sd")] / Response);
        string state = Name("log_variance");
        into.Autoregression(state, deviation, into.Parameter(new(Name("decay"), [decay]) { Min = 0, Max = 1 }),
            into.Parameter(new(Name("log_variance_sd"), [deviation]) { Min = 0 }));
        // The scale at which the model has the readings' variance.
        string scale = into.Parameter(new(Name("scale"), [column.Spread * Math.Exp(-deviation * deviation / 4)]) { Min = 0 });
        string mean = into.Parameter(new(Name("mean"), [column.Centre]));
        into.Observe(column.Name, $"normal({mean}, {scale} * exp({state} / 2))", "a constant mean with changing variance");
    }
}
