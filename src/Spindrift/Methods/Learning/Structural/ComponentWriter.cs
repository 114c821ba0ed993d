using Spindrift.Equations;

namespace Spindrift;

/// <summary>
/// Writes a column's components as equations. Every coefficient is a state, even one that never changes, so the filter carries
/// its uncertainty into the forecast, and the likelihood charges for it.
/// </summary>
internal sealed class ComponentWriter(Components model, SeriesEquations into)
{
    /// <summary>A period may be fitted within so many standard errors of the periodogram's peak.</summary>
    private const double PeriodReach = 6;

    private readonly SeriesColumn column = model.Column;

    public void Write()
    {
        List<string> terms = [Trend()];
        foreach ((int index, Season season) in model.Seasons.Index())
            terms.AddRange(Sinusoids(season, Stem(index)));
        if (model.HasAutoregression)
            terms.Add(Autoregression());
        terms.AddRange(into.Columns.Actions.Select(Regressor));

        string sum = string.Join(" + ", terms);
        into.Observe(column.Name, model.Scatter switch
        {
            Scatter.Normal => $"normal({sum}, {Deviation("noise_sd", 0.5 * column.Change)})",
            Scatter.Poisson => $"poisson(exp({sum}))",
            _ => $"negative_binomial(exp({sum}), 1 / {Deviation("dispersion", 0.3 * column.Change)}^2)",
        }, Description());
    }

    private string Description()
    {
        string?[] parts =
        [
            (model.Level, model.Slope) switch
            {
                (Motion.Constant, Motion.Absent) => "a constant level",
                (Motion.Constant, _) => "a smooth trend",
                (_, Motion.Absent) => "a local level",
                _ => "a local linear trend",
            },
            .. model.Seasons.Select((season, index) => $"a season of {Equation.Number(PeriodOf(season, index), 4)} steps "
                + $"(harmonic{(season.Harmonics.Count > 1 ? "s" : "")} {string.Join(", ", season.Harmonics)})"),
            model.HasAutoregression ? "an autoregression" : null,
            into.Columns.Actions.Count > 0 ? "the actions as regressors" : null,
            model.Scatter switch { Scatter.Normal => null, Scatter.Poisson => "Poisson counts", _ => "negative binomial counts" },
        ];
        return string.Join(", ", parts.OfType<string>());
    }

    private double PeriodOf(Season season, int index) =>
        model.Values.GetValueOrDefault(Name($"{Stem(index)}_period"), season.Period);

    private static string Stem(int season) => season == 0 ? "season" : $"season{season + 1}";

    private string Trend()
    {
        (string level, string slope) = (Name("level"), Name("slope"));
        // Later data may lie well beyond the training rows, but a wide belief about a logarithm has an absurd mean.
        double reach = model.Scatter == Scatter.Normal ? 4 * column.Spread : Math.Clamp(2 * column.Spread, 1, 2);
        string moved = model.Slope == Motion.Absent ? level : $"{level} + {slope} * {into.Steps}";
        string? noise = model.Level == Motion.Moving ? Deviation("level_sd", 0.3 * column.Change) : null;
        // Without this, a count's mean would creep upwards merely because its logarithm grows uncertain.
        if (noise is not null && model.Scatter != Scatter.Normal)
            moved += $" - {noise}^2 / 2 * {into.Steps}";
        into.State(level, column.Centre, reach, noise is null ? $"= {moved}" : Walk(moved, noise));
        if (model.Slope == Motion.Absent)
            return level;

        // Twice the slope of a line that has all of the series' spread.
        double steep = 2 * Math.Sqrt(12) * column.Spread / column.Span;
        into.State(slope, 0, steep, Next(slope, model.Slope, "slope_sd", 0.1 * steep / Math.Sqrt(column.Span)));
        return level;
    }

    /// <summary>
    /// Each harmonic is a pair of states that turns, so the model needs no calendar, and the period no whole number.
    /// </summary>
    private List<string> Sinusoids(Season season, string stem)
    {
        string period = into.Parameter(season.Error == 0
            ? new(Name($"{stem}_period"), [season.Period]) { IsLearned = false }
            : Learned($"{stem}_period", season.Period) with
            {
                Min = season.Period / (1 + PeriodReach * season.Error / season.Period),
                Max = season.Period + PeriodReach * season.Error,
            });
        string turn = Name($"{stem}_turn"), noise = Deviation($"{stem}_sd", 0.1 * column.Change / Math.Sqrt(column.Span));
        into.Local(turn, $"2 * pi * {into.Steps} / {period}");
        List<string> waves = [];
        foreach (int harmonic in season.Harmonics)
        {
            (string wave, string lead) = (Name($"{stem}_{harmonic}"), Name($"{stem}_{harmonic}_lead"));
            string angle = harmonic == 1 ? turn : $"{harmonic} * {turn}";
            // No sinusoid can have more than all of the series' spread, or of its changes.
            double amplitude = Math.Min(column.Spread, column.Change / (2 * Math.Sin(Math.PI * harmonic / season.Period)));
            into.State(wave, 0, amplitude, Walk($"cos({angle}) * {wave} + sin({angle}) * {lead}", noise));
            into.State(lead, 0, amplitude, Walk($"cos({angle}) * {lead} - sin({angle}) * {wave}", noise));
            waves.Add(wave);
        }

        return waves;
    }

    private string Autoregression()
    {
        string decay = into.Parameter(Learned("ar_decay", 0.7) with { Min = 0, Max = 1, Prior = "beta(2, 2)" });
        into.Autoregression(Name("ar"), column.Change, decay, Deviation("ar_sd", 0.5 * column.Change));
        return Name("ar");
    }

    private string Regressor(string action, int index)
    {
        string effect = Name(action.All(char.IsAsciiLetterOrDigit) ? $"{action}_effect" : $"effect_{index + 1}");
        into.State(effect, 0, column.Spread / into.Actions.Scales[index], $"= {effect}");
        return $"{effect} * {Equation.Minus(EquationTokens.Quoted(action), into.Actions.Offsets[index])}";
    }

    private string Next(string mean, Motion motion, string noise, double guess) =>
        motion == Motion.Moving ? Walk(mean, Deviation(noise, guess)) : $"= {mean}";

    private string Walk(string mean, string deviation) => $"~ normal({mean}, {deviation} * sqrt({into.Steps}))";

    /// <summary>
    /// The likeliest deviation of a short series is often exactly 0, which would rule out all change. A gamma prior of shape 2
    /// keeps it about a standard error from there, and hardly moves one that is well known (Chung and others, 2013).
    /// </summary>
    private string Deviation(string name, double guess) =>
        into.Parameter(Learned(name, guess) with { Min = 0, Prior = $"gamma(2, {Equation.Number(0.2 / column.Spread, 2)})" });

    private ParameterSpecification Learned(string name, double guess) =>
        new(Name(name), [model.Values.GetValueOrDefault(Name(name), guess)]);

    private string Name(string component) => into.Name(column.Name, component);
}
