namespace Spindrift;

/// <summary>A structural time-series model in place of the one so far. Each observation gets components of its own.</summary>
/// <param name="names">The columns.</param>
/// <param name="counts">Whether columns of whole numbers are taken as counts, whose mean the components multiply.</param>
internal sealed class TrendAndSeasons(ModelSpecification names, bool counts) : ICandidate
{
    public string Name => counts ? "counts, with level, trend and seasons" : "level, trend and seasons";

    /// <summary>Whole numbers may only be rounded measurements, so counts must do clearly better.</summary>
    public double Margin { get; init; } = counts ? 0.01 : 0;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        if (TimeSeries.Columns(names, fitter.Whole, rows => counts && SeriesColumn.AreCounts(rows)) is not { } columns
            || counts != columns.Any(column => column.IsLogarithmic))
        {
            return null;
        }

        var equations = new SeriesEquations(names, fitter.Whole);
        List<Components> found = [];
        foreach (SeriesColumn column in columns)
        {
            Components start = column.IsLogarithmic ? new(column, Scatter.Poisson) : new(column.WithoutSpikes(), Scatter.Normal);
            if (new ComponentSearch(start, names, fitter).Run() is not { } components)
                return null;
            new ComponentWriter(components, equations).Write();
            found.Add(components);
        }

        // Particles give a count's band its own shape, but cannot learn a state that hardly moves.
        bool suitsParticles = counts && names.Columns.Actions.Count == 0
            && found is [{ Level: Motion.Moving, Slope: Motion.Absent, Seasons: [] }];
        return new(equations.Build(suitsParticles ? FilterKind.Particle : FilterKind.Gaussian), Draft: null);
    }
}
