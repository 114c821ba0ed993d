namespace Spindrift;

/// <summary>A structural time-series model in place of the one so far. Each observation gets components of its own.</summary>
/// <param name="names">The columns.</param>
/// <param name="counts">Whether columns of whole numbers are taken as counts, whose mean the components multiply.</param>
internal sealed class TrendAndSeasons(ModelSpecification names, bool counts) : ICandidate
{
    public string Name => counts ? "counts, with level, trend and seasons" : "level, trend and seasons";

    /// <summary>Whole numbers may only be rounded measurements, so counts must do clearly better.</summary>
    public double Margin => counts ? 0.01 : 0;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        if (TimeSeries.Columns(names, fitter.Whole, rows => counts && SeriesColumn.AreCounts(rows)) is not { } columns
            || counts != columns.Any(column => column.IsLogarithmic))
        {
            return null;
        }

        var equations = new SeriesEquations(names, fitter.Whole);
        bool areAllMoving = names.Columns.Actions.Count == 0;
        foreach (SeriesColumn column in columns)
        {
            if (new ComponentSearch(new(column, column.IsLogarithmic ? Scatter.Poisson : Scatter.Normal), names, fitter).Run() is not { } found)
                return null;
            new ComponentWriter(found, equations).Write();
            areAllMoving &= found is { Level: Motion.Moving, Slope: Motion.Absent, Seasons: [] };
        }

        // Particles give counts their own distribution, but cannot learn a state that hardly moves.
        return new(equations.Build(counts && areAllMoving && columns.Length == 1 ? FilterKind.Particle : FilterKind.Gaussian), Draft: null);
    }
}
