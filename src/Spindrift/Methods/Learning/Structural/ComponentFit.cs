namespace Spindrift;

/// <summary>One column's components, with their parameters fitted through the Gaussian filter.</summary>
/// <param name="Components">What was fitted, with its values.</param>
/// <param name="Model">The same as a model of that column alone.</param>
/// <param name="Criterion">Minus its log-likelihood, plus Schwarz's charge for its parameters. Lower is better.</param>
internal sealed record ComponentFit(Components Components, SpecifiedModel Model, double Criterion)
{
    /// <summary>The work that a fit may do, as <see cref="FilterCost"/> counts it.</summary>
    private const double Work = 3e6;

    private const int FewestIterations = 2, MostIterations = 25;

    public static ComponentFit Of(Components start, ModelSpecification names, Fitter fitter)
    {
        SeriesColumn column = start.Column;
        var equations = new SeriesEquations(names, column.Rows);
        new ComponentWriter(start, equations).Write();
        SpecifiedModel model = equations.Build(FilterKind.Gaussian, alone: column.Name);
        FreeValue[] free = FreeValue.Of(model);
        Corpus timed = column.Rows.Map(run => run with { Times = run.AllTimes(model.TimeStep) });
        IResiduals residuals = start.Scatter == Scatter.Normal ? new Innovations(timed) : new CountDensities(timed);
        var likelihood = new Likelihood(model, residuals, free, timed.Team, fitter.Workers);
        var search = new LevenbergMarquardt(likelihood);
        double affordable = Work / names.Observations.Count / (FilterCost.OfRow(model) * timed.Steps * (free.Length + 3));
        int iterations = (int)Math.Clamp(affordable, FewestIterations, MostIterations);
        if (double.IsFinite(search.Loss))
            fitter.Stages.Minimise("components", search, likelihood, iterations);

        // Each period was searched for among many, which counts as one more.
        int parameters = free.Length + start.Seasons.Count;
        IEnumerable<KeyValuePair<string, double>> values =
            model.Values!.Describe().Select(parameter => KeyValuePair.Create(parameter.Name, parameter.Values[0]));
        double logPrior = model.Values.HasPriors ? model.Values.ExactLogPrior() : 0;
        return new(start with { Values = [.. values] }, model,
            search.Loss + logPrior + Schwarz.Charge(parameters, column.Readings));
    }

    /// <summary>The column with each reading replaced by its error one step ahead, over its predicted deviation.</summary>
    public Corpus Errors(Fitter fitter) => fitter.Draw(Components.Column.Rows, (run, tape) =>
    {
        var errors = new Residuals(outlier: 0);
        new Innovations(Corpus.Of([run with { Times = run.AllTimes(Model.TimeStep) }])).Evaluate(Model, 0, tape, errors);
        int next = 0;
        double[] Error(double[] row) => double.IsNaN(row[0]) ? row : [errors.Errors[next++]];
        return run with { Observations = [.. run.Observations.Select(Error)] };
    });
}
