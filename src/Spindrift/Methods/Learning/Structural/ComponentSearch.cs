using System.Collections.Immutable;

namespace Spindrift;

/// <summary>
/// Finds one column's components: it starts from a local level, and makes one change at a time wherever that lowers Schwarz's
/// criterion. That needs no held-out rows, so it works on short series too.
/// </summary>
internal sealed class ComponentSearch(Components start, ModelSpecification names, Fitter fitter)
{
    /// <summary>The nats by which a change must win.</summary>
    private const double Margin = 1;

    private const int SeasonRounds = 3;

    private ComponentFit best = ComponentFit.Of(start, names, fitter);

    private Components Now => best.Components;

    /// <summary>Null if no model has a finite likelihood.</summary>
    public Components? Run()
    {
        if (!double.IsFinite(best.Criterion))
            return null;
        if (Now.Scatter == Scatter.Poisson)
            Try(Now with { Scatter = Scatter.NegativeBinomial });
        // Seasons come first, since a level that has to follow one hides everything else.
        AddSeasons();
        Components seasonal = Now;
        Try(Now with { Slope = Motion.Constant });
        Try(Now with { HasAutoregression = true });
        // Errors one step ahead hardly show that a slope moves, while long forecasts that deny it are far too sure. So a constant
        // slope only tests whether there is one.
        Try(Now with { Slope = Motion.Moving }, Now.Slope == Motion.Constant ? double.NegativeInfinity : Margin);
        if (!Try(Now with { Level = Motion.Constant }) && !Now.HasAutoregression)
            Try(Now with { Level = Motion.Constant, HasAutoregression = true });
        if (!ReferenceEquals(Now, seasonal))
            AddSeasons();
        if (Now.Scatter == Scatter.NegativeBinomial)
            Try(Now with { Scatter = Scatter.Poisson }, margin: 0);
        return Now;
    }

    private void AddSeasons()
    {
        for (int round = 0; round < SeasonRounds; round++)
        {
            var finder = new SeasonFinder(new(best.Errors(fitter), Now.Column.Span));
            Components before = Now;
            foreach (ImmutableList<Season> seasons in finder.Proposals(before.Seasons))
                Try(before with { Seasons = seasons });
            if (ReferenceEquals(Now, before))
                return;
        }
    }

    private bool Try(Components changed, double margin = Margin)
    {
        ComponentFit fit = ComponentFit.Of(changed, names, fitter);
        bool isBetter = fit.Criterion < best.Criterion - margin;
        best = isBetter ? fit : best;
        return isBetter;
    }
}
