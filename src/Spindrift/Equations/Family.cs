namespace Spindrift.Equations;

/// <summary>A kind of distribution that equations can draw from, as terms of its arguments.</summary>
/// <param name="Name">What equations call it.</param>
/// <param name="Arguments">Their names, in order; none if it takes any number.</param>
internal sealed record Family(string Name, params string[] Arguments)
{
    private static readonly double LogRootTau = Math.Log(Math.Tau) / 2;

    public static IReadOnlyList<Family> All { get; } =
    [
        new("normal", "mean", "sd")
        {
            Centre = 0,
            Noise = count => Tensor.Normal(1, count),
            Place = (a, noise) => a[0] + Valid(a[1]) * noise,
            Moments = a => (a[0], Valid(a[1]) * a[1]),
            LogDensity = (a, x) => LogNormal(x, a[0], a[1]),
        },
        new("student_t", "df", "location", "scale")
        {
            Centre = 1,
            Draw = (a, count) => Tensor.Normal(1, count) / Gamma.Draw(a[0] * 0.5f, a[0] * 0.5f, count).Sqrt(),
            Place = (a, noise) => a[1] + Valid(a[2]) * noise,
            // Its variance may be infinite, so the Gaussian with the same information about the location stands in.
            Moments = a => (a[1], Valid(a[2]) * a[2] * (a[0] + 3) / (a[0] + 1)),
            LogDensity = (a, x) => LogGamma((a[0] + 1) / 2) - LogGamma(a[0] / 2) - Log(a[0] * Math.PI) / 2 - Log(a[2])
                - (a[0] + 1) / 2 * Log(1 + Square((x - a[1]) / a[2]) / a[0]),
        },
        new("lognormal", "log_mean", "log_sd")
        {
            Support = (0, double.PositiveInfinity),
            Noise = count => Tensor.Normal(1, count),
            Place = (a, noise) => Exp(a[0] + Valid(a[1]) * noise),
            Moments = a => (Exp(a[0] + a[1] * a[1] / 2), (Exp(a[1] * a[1]) - 1) * Exp(2 * a[0] + a[1] * a[1])),
            LogDensity = (a, x) => LogNormal(Log(x), a[0], a[1]) - Log(x),
        },
        new("uniform", "low", "high")
        {
            Noise = count => Tensor.Uniform(1, count),
            Place = (a, noise) => a[0] + Valid(a[1] - a[0]) * noise,
            Moments = a => ((a[0] + a[1]) / 2, Square(a[1] - a[0]) / 12),
            LogDensity = (a, x) => Log(Term.Of(">=", x, a[0]) * Term.Of("<=", x, a[1]) / (a[1] - a[0])),
        },
        new("gamma", "shape", "rate")
        {
            Support = (0, double.PositiveInfinity),
            Draw = (a, count) => Gamma.Draw(a[0], a[1], count),
            Moments = a => (a[0] / a[1], a[0] / (a[1] * a[1])),
            LogDensity = (a, x) => a[0] * Log(a[1]) - LogGamma(a[0]) + TimesLog(a[0] - 1, Valid(x)) - a[1] * x,
        },
        new("beta", "a", "b")
        {
            Support = (0, 1),
            Draw = (a, count) => 1f / (1f + Gamma.Draw(a[1], 1f, count) / Gamma.Draw(a[0], 1f, count)),
            Moments = a => (a[0] / (a[0] + a[1]), a[0] * a[1] / (Square(a[0] + a[1]) * (a[0] + a[1] + 1))),
            LogDensity = (a, x) => LogGamma(a[0] + a[1]) - LogGamma(a[0]) - LogGamma(a[1])
                + TimesLog(a[0] - 1, Valid(x)) + TimesLog(a[1] - 1, Valid(1 - x)),
        },
        new("poisson", "mean")
        {
            IsWhole = true,
            Draw = (a, count) => Poisson.Draw(a[0], count),
            Moments = a => (a[0], a[0]),
            LogDensity = (a, x) => TimesLog(x, Valid(a[0])) - Valid(a[0]) - LogGamma(x + 1),
        },
        new("binomial", "trials", "chance")
        {
            IsWhole = true,
            Draw = (a, count) => Binomial.Draw(a[0], a[1], count),
            Moments = a => (a[0] * a[1], a[0] * a[1] * (1 - a[1])),
            LogDensity = (a, x) => LogGamma(a[0] + 1) - LogGamma(x + 1) - LogGamma(a[0] - x + 1) + LogChances(x, a[0] - x, a[1]),
        },
        new("negative_binomial", "mean", "size")
        {
            IsWhole = true,
            Draw = (a, count) => NegativeBinomial.Draw(a[0], a[1], count),
            Moments = a => (a[0], a[0] + a[0] * a[0] / a[1]),
            LogDensity = (a, x) =>
                LogGamma(x + a[1]) - LogGamma(a[1]) - LogGamma(x + 1) + LogChances(x, a[1], a[0] / (a[0] + a[1])),
        },
        new("bernoulli", "chance")
        {
            Support = (-1, 2),
            IsWhole = true,
            Draw = (a, count) => Binomial.Draw(1f, a[0], count),
            LogDensity = (a, x) => LogChances(Valid(x), Valid(1 - x), a[0]),
        },
        new("categorical")
        {
            IsWhole = true,
            Draw = Categorical.Draw,
            LogDensity = (a, x) => Log(Sum(a.Select((chance, index) => chance * Term.Of("==", x, index))) / Sum(a.Select(Valid))),
        },
    ];

    /// <summary>Draws noise that does not depend on the arguments. A family has this or <see cref="Draw"/>.</summary>
    public Func<int, Tensor>? Noise { get; private init; }

    /// <summary>Draws so many values, given a row for each argument.</summary>
    public Func<Tensor, int, Tensor>? Draw { get; private init; }

    /// <summary>Turns what was drawn into the value, in double.</summary>
    public Func<Term[], Term, Term> Place { get; private init; } = (_, drawn) => drawn;

    /// <summary>Null where no Gaussian can stand in for it.</summary>
    public Func<Term[], (Term Mean, Term Variance)>? Moments { get; private init; }

    /// <summary>It is NaN or minus infinity for what cannot happen.</summary>
    public Func<Term[], Term, Term> LogDensity { get; private init; } = null!;

    /// <summary>The argument that it is symmetric about, if any. An angle is scored at its nearest equal.</summary>
    public int? Centre { get; private init; }

    public bool IsWhole { get; private init; }

    /// <summary>The values that it can give with some arguments or other lie strictly between these.</summary>
    private (double Low, double High) Support { get; init; } = (double.NegativeInfinity, double.PositiveInfinity);

    public string Usage => $"{Name}({(Arguments is [] ? "chance_0, chance_1, ..." : string.Join(", ", Arguments))})";

    public static Family? Named(string name) => All.FirstOrDefault(family => family.Name == name);

    public bool Allows(double value) =>
        IsWhole ? double.IsInteger(value) && value >= 0 && value < Support.High : value > Support.Low && value < Support.High;

    public bool Takes(int count) => Arguments is [] ? count >= 2 : count == Arguments.Length;

    private static Term Log(Term x) => Term.Of("log", x);

    private static Term Exp(Term x) => Term.Of("exp", x);

    private static Term LogGamma(Term x) => Term.Of("lgamma", x);

    private static Term Square(Term x) => x * x;

    private static Term Sum(IEnumerable<Term> terms) => terms.Aggregate((a, b) => a + b);

    private static Term Valid(Term x) => Term.Of("#valid", x);

    /// <summary>count * log(x), which is 0 for a count of 0 even where x is 0.</summary>
    private static Term TimesLog(Term count, Term x) => count * Log(Term.Of("if", count, x, 1 + 0 * x));

    private static Term LogChances(Term successes, Term failures, Term chance) =>
        TimesLog(successes, Valid(chance)) + TimesLog(failures, Valid(1 - chance));

    private static Term LogNormal(Term x, Term mean, Term sd) =>
        (sd is Term.Applied { Arguments: [var logSd] } scale && scale.Is("exp")
            ? Square(x - mean) * -0.5 * Exp(logSd * -2)
            : Square((x - mean) / sd) * -0.5) - (Log(sd) + LogRootTau);
}
