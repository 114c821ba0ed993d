using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>Finds standard errors within a budget that is counted in filter steps, so that it never depends on a clock.</summary>
/// <param name="free">The values, at the fit.</param>
/// <param name="data">The data, with the true states that are to count.</param>
/// <param name="seed">Seeds the particles.</param>
/// <param name="threads">0 uses every core.</param>
/// <param name="cancellation">Throws, and leaves the model as it was.</param>
internal sealed class ObservedInformation(FreeValues free, Corpus data, ulong seed, int threads, CancellationToken cancellation)
{
    /// <summary>A quadratic takes evaluations by the square of the values. These are the most that it is tried for.</summary>
    private const int MostNoisyValues = 12, MostValues = 40;

    /// <summary>A given information matrix costs only its eigenvectors, but those by the cube of the values.</summary>
    private const int MostFactorised = 500;

    /// <summary>A particle filter's step costs as much as this many more particles would.</summary>
    private const int StepOverhead = 100;

    /// <summary>The log-likelihood that a tenth of a standard error costs, and that two do.</summary>
    private const double Negligible = 0.005, TwoErrors = 2;

    private const int FewestParticles = 200, MostParticles = 4000, FewestSteps = 300, PilotRuns = 8;

    /// <summary>The information over all entries of the learned parameters, if the fit found it.</summary>
    public Matrix<double>? Information { get; init; }

    /// <summary>Whether that is a better guide than the likelihood's curvature.</summary>
    public bool TrustsInformation { get; init; }

    /// <summary>Whether the model may be left at the maximum, where the fit is clearly off it.</summary>
    public bool MayMove { get; init; }

    /// <summary>The share of the full budget to spend.</summary>
    public double Effort { get; init; } = 1;

    /// <inheritdoc cref="LogPosterior.Extra"/>
    public Func<Vector<double>, double>? Extra { get; init; }

    private StateSpaceModel Model => free.Model;

    public StandardErrors Errors()
    {
        if (free.Count == 0)
            return StandardErrors.Unavailable(free, "the model learns no matrix, covariance or other named value");
        LikelihoodKind? kind = MarginalLikelihood.KindFor(Model, data);
        kind = kind == LikelihoodKind.Particles && Model.PrefersGaussian ? LikelihoodKind.Gaussian : kind;
        Curvature? known = Information?.RowCount != free.LearnedEntries || free.Count > MostFactorised ? null : Curvature.Of(
            free, CreateMatrix.Dense(free.Count, free.Count, (i, j) => Information[free.Places[i], free.Places[j]]));
        bool isKnownEnough = known is not null && (data.HasStates() || TrustsInformation || free.Count > MostNoisyValues);
        string? obstacle = MarginalLikelihood.Obstacle(Model) ?? (kind is not null ? null
            : Model.Dynamics.HasDensity ? "the true states are known only in part, and the model is not linear-Gaussian"
            : "the dynamics have no density to give the true states");
        Maximum found = isKnownEnough || obstacle is not null ? new(null, obstacle ?? "") : Search(kind!.Value, known);
        List<string> warnings = [];
        if (MayMove && found is { Curvature: { } peak, Share: 1, Gain: > Negligible })
        {
            free.Point = peak.Centre;
        }
        else if (found is { Share: 1, Gain: > TwoErrors })
        {
            warnings.Add($"Other values raise the log-likelihood by {found.Gain:F1}, so the fitted ones are not the likeliest, "
                + "and may be off by more than a standard error. Sample the posterior to see where they lie.");
        }

        string held = free.HoldsOthers ? " Networks and flows are held fixed, so the true errors are larger." : "";
        if (found.Curvature is not { } curvature)
        {
            return known is null
                ? StandardErrors.Unavailable(free, found.Words, warnings)
                : StandardErrors.Of(free, known, 1, $"Standard errors are from the fit's own information.{held}", warnings);
        }

        string part = found.Share < 1 ? $" on {found.Share * 100:G2}% of the data, and scaled to the whole" : "";
        return StandardErrors.Of(
            free, curvature, found.Share, $"Standard errors are from the curvature of {found.Words}{part}.{held}", warnings);
    }

    /// <summary>Looks for the maximum. The model is left as it was.</summary>
    public Maximum Search(LikelihoodKind kind, Curvature? guess = null)
    {
        bool isNoisy = kind == LikelihoodKind.Particles;
        if (free.Count > (isNoisy ? MostNoisyValues : MostValues))
            return new(null, $"{free.Count} learned values are too many to measure the curvature in");
        double usual = NewtonSearch.UsualEvaluations(free.Count), budget = Effort * Budget(kind);
        Corpus part = Part(budget / usual / (isNoisy ? FewestParticles + StepOverhead : 2));
        double work = budget / part.Steps;
        var likelihood = new MarginalLikelihood(Model, part, kind, threads, cancellation)
        {
            Particles = (int)Math.Clamp(work / usual / 1.5 - StepOverhead, FewestParticles, MostParticles),
        };
        work /= isNoisy ? likelihood.Particles + StepOverhead : 1;
        if (work < usual / 2)
            return new(null, "they would cost more than the training did");

        var target = new LogPosterior(free, likelihood, seed) { Extra = Extra, Share = (double)part.Steps / data.Steps };
        Vector<double> start = free.Point;
        try
        {
            double noise = Steady(target);
            if (noise > 10)
                return new(null, "the particle filter's log-likelihood is too noisy to measure its curvature");
            free.Point = start;
            var search = new NewtonSearch(target, noise, (int)Math.Min(1e6, Math.Max(work, usual)));
            Curvature? curvature = search.Run(guess);
            string words = curvature is null
                ? "the likelihood has no clear maximum near the fit; the data may not determine so many values"
                : Words(likelihood, noise);
            return new(curvature, words) { Gain = search.Gain, Share = target.Share };
        }
        finally
        {
            free.Point = start;
        }
    }

    private static string Words(MarginalLikelihood likelihood, double noise) => likelihood.Kind switch
    {
        LikelihoodKind.Exact => "the exact log-likelihood",
        LikelihoodKind.Gaussian => "the Gaussian filter's log-likelihood",
        LikelihoodKind.KnownStates => "the log-likelihood of the true states and the readings",
        _ => $"log-likelihoods by {likelihood.Particles} particles (standard deviation {noise:F2})",
    };

    /// <summary>Turns to rescues where they make the log-likelihood far steadier. Returns its standard deviation.</summary>
    private double Steady(LogPosterior target)
    {
        Vector<double> start = free.Point;
        double plain = target.Noise(start, PilotRuns);
        if (plain < 3)
            return plain;
        int particles = target.Likelihood.Particles;
        (target.Likelihood.Kind, target.Likelihood.Particles) = (LikelihoodKind.RescuedParticles, particles / 2);
        double rescued = target.Noise(start, PilotRuns);
        if (rescued < plain / 2)
            return rescued;
        (target.Likelihood.Kind, target.Likelihood.Particles) = (LikelihoodKind.Particles, particles);
        return plain;
    }

    /// <summary>Particle-steps, or steps of the other kinds: about what training takes, up to some seconds' worth.</summary>
    private double Budget(LikelihoodKind kind)
    {
        double size = Math.Max(1, (Model.StateSize + Model.ObservationSize) / 4.0), length = (double)data.Steps / data.Count;
        double weight = size + Model.GenerativeParameters.Sum(parameter => parameter.Count) / 300.0;
        return kind switch
        {
            LikelihoodKind.Exact => Math.Min(4e6 / size, 2e4 * Math.Min(data.Steps, 4 * length)),
            LikelihoodKind.Particles => Math.Min(2e8 / weight, 1e6 * length),
            _ => Math.Min(1e6 / weight, 1e4 * length),
        };
    }

    /// <summary>Sequences spread evenly over the data, cut short if need be, of about so many steps in all.</summary>
    private Corpus Part(double steps)
    {
        steps = Math.Max(steps, FewestSteps);
        if (data.Steps <= steps)
            return data;
        int count = (int)Math.Ceiling(data.Count * steps / data.Steps), longest = (int)steps;
        return data.Cut(Enumerable.Range(0, count).Select(pick => (int)((long)pick * data.Count / count))
            .Select(sequence => new Piece(sequence, 0, Math.Min(data.Lengths[sequence], longest))));
    }

    /// <summary>What a search found, with the likelihood that it used or the reason that it failed.</summary>
    internal sealed record Maximum(Curvature? Curvature, string Words)
    {
        public double Gain { get; init; }

        public double Share { get; init; } = 1;
    }
}
