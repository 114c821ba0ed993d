namespace Spindrift.Equations;

/// <summary>One part's equations, checked and compiled in each of the forms that filters and fits ask for.</summary>
/// <example><code>
/// infected ~ binomial(S, 1 - exp(-beta * I / N * dt))
/// S' = S - infected
/// </code></example>
internal sealed class PartEquations
{
    private readonly EquationText source;
    private readonly IReadOnlyList<Statement> statements;
    private readonly Translation sampled, means;
    private readonly HashSet<int> wholeRows;

    public PartEquations(EquationText source, PartNames names)
    {
        (this.source, Names, statements) = (source, names, source.Statements);
        sampled = Translate(draw => draw.Family.Place(draw.Arguments, Extra(draw.Index)));
        // A family without moments has no mean to speak of, but its arguments still count as more than noise.
        means = Translate(draw => draw.Family.Moments?.Invoke(draw.Arguments).Mean ?? draw.Arguments.Aggregate((a, b) => a + b));
        wholeRows = [.. Draws.Where(draw => draw.Family.IsWhole).Select(draw => draw.Row).OfType<int>()];
        Sampler = Compile(sampled);
        Mean = Draws.Count == 0 ? Sampler : Compile(means);
    }

    public PartNames Names { get; }

    public IReadOnlyList<DrawLine> Draws => sampled.Draws;

    /// <summary>The outputs, given what each draw's family drew.</summary>
    public IFormula Sampler { get; }

    /// <summary>Each draw's arguments, given the draws before it.</summary>
    public IReadOnlyList<Formula> Arguments => field ??= [.. Draws.Select(draw => new Formula(draw.Arguments))];

    /// <summary>The outputs where every draw is at its mean.</summary>
    public IFormula Mean { get; }

    public bool HasMoments => Draws.All(draw => draw.Family.Moments is not null);

    /// <summary>The outputs where every draw is its mean plus its deviation times a given number.</summary>
    public IFormula Moments => field ??= Draws.Count == 0 ? Sampler : Compile(Translate(AsGaussian));

    /// <summary>Whether the outputs are drawn one for one, so that their density is that of the draws.</summary>
    public bool HasDensity =>
        Draws.Count == sampled.Values.Count + sampled.Rates.Count && Draws.All(draw => draw.Row is not null);

    /// <summary>Each output's log-density, given all of their values.</summary>
    public Formula LogDensity => field ??= CompileDensity();

    public bool IsGaussian => Draws.All(draw => draw.Family.Name == "normal");

    /// <summary>Each output's deviation, if each is a normal draw that depends on no other; otherwise null.</summary>
    public Formula? Deviations => field ??= HasDensity && IsGaussian
        && !Arguments.Any(arguments => arguments.Inputs.Any(row => row >= Names.Layout.FirstDraw))
            ? new(Names.Outputs.Select((_, row) => Draws.FirstOrDefault(draw => draw.Row == row)?.Arguments[1] ?? 1))
            : null;

    public bool ReadsTime => Everything.Inputs.Contains(Names.Layout.Time);

    /// <summary>False for a measurement such as a volatility's, where the state only sets the noise.</summary>
    public bool MeanReadsState => new Formula(means.Values.Values).Inputs.Any(row => row < Names.Layout.States);

    /// <summary>The parameters' values that it reads at all.</summary>
    public IReadOnlySet<int> Entries => Everything.Entries;

    private Formula Everything =>
        field ??= new([.. sampled.Values.Values, .. sampled.Rates.Values, .. Draws.SelectMany(draw => draw.Arguments)]);

    /// <summary>The parameters' values that the means of the chosen outputs read.</summary>
    public IReadOnlySet<int> EntriesOfMeans(Func<int, bool> isChosen) =>
        new Formula(from output in means.Values.Concat(means.Rates) where isChosen(output.Key) select output.Value).Entries;

    public bool Reads(int state) => Everything.Inputs.Contains(state);

    public bool Sets(int row) => sampled.Sets(row);

    public bool DrawsWhole(int row) => wholeRows.Contains(row);

    private Translation Translate(Func<DrawLine, Term> valueOf) => new(source, statements, Names, valueOf);

    private Term.Input Extra(int index) => new(Names.Layout.FirstDraw + index);

    private Term AsGaussian(DrawLine draw)
    {
        (Term mean, Term variance) = draw.Family.Moments!(draw.Arguments);
        // A belief may reach below zero where a count cannot. And a count's chance is at most 1, so its density must be too.
        if (draw.Family.IsWhole)
            variance = Term.Of("max", variance, 0) + (Names.Role == Role.Measurement ? 1 / Math.Tau : 0);
        return mean + Term.Of("sqrt", variance) * Extra(draw.Index);
    }

    private IFormula Compile(Translation translation)
    {
        var values = new Formula(Names.Outputs.Select((_, row) => translation.Values.GetValueOrDefault(row) ?? 0));
        return translation.Rates.Count == 0
            ? values
            : new Integrator(values, new(translation.Rates.Values), [.. translation.Rates.Keys], Names.Layout);
    }

    private Formula CompileDensity()
    {
        Term[] terms = [.. Names.Outputs.Select(_ => (Term)0)];
        foreach ((Family family, Term[] arguments, _, int? row) in Translate(draw => Extra(draw.Row!.Value)).Draws)
        {
            Term value = Extra(row!.Value);
            if (Names.PeriodOf(Names.Outputs[row.Value]) is > 0 and var period && family.Centre is { } centre)
                value -= period * Term.Of("round", (value - arguments[centre]) / period);
            Term log = family.LogDensity(arguments, value);
            if (family.IsWhole)
                log = Term.Of("if", Term.Of("==", value, Term.Of("floor", value)), log, double.NaN);
            terms[row.Value] = Term.Of("#possible", log);
        }

        return new(terms);
    }
}
