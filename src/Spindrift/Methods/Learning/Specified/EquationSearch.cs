using Spindrift.Equations;

namespace Spindrift;

/// <summary>
/// Learning a model with equations: their constants by maximum likelihood, the noise that tracks best, the filter that suits
/// them, and then any networks and flows on what they leave.
/// </summary>
internal sealed class EquationSearch(Fitter fitter, ModelSpecification names) : Search(fitter, names)
{
    /// <summary>The filters are compared on runs this long, since a cloud's faults build up slowly.</summary>
    private const int ComparedSteps = 6000;

    /// <summary>Particles need more noise than the Gaussian filter to follow a poor start. This is the factor's log.</summary>
    private const float ParticleNoise = 3;

    /// <summary>The margin by which a more complex model must validate better.</summary>
    private const double Margin = 0.005;

    private readonly List<string> warnings = [];
    private bool[] isKnown = [];
    private FittedCurvature? curvature;
    private bool isTuned;

    public override IEnumerable<string> Warnings => warnings;

    public override string Remark => isTuned ? " Its errors last, so its noise and dynamics were tuned for tracking." : "";

    private bool HasTruth => isKnown.Contains(true);

    private Scorer Runs => field ??= ScorerOf(Fitter.Whole);

    public override void Run()
    {
        double timeStep = Names.Columns.TimeStep is > 0 and var step ? step : 1;
        Fitter = Fitter.Map(run => run with { Times = run.AllTimes(timeStep) });
        (ModelSpecification wanted, Units units) = Start();
        SpecifiedModel start = Fitter.Build(EquationNetworks.Without(wanted), units);
        EquationChecks.CheckReadings(start, Fitter.Whole);
        warnings.AddRange(EquationChecks.Unused(start));

        bool isByParticles = MaximiseLikelihood(start);
        SpecifiedModel likeliest = Best;
        if (!isByParticles && Best.AllowsGaussian)
            ChooseFilter();
        if (wanted.HasNetworks || wanted.Proposal.Flows.Count > 0)
            AddNetworks(wanted, likeliest);
        Best.Information = curvature?.Over(Best);
        Best.HasLastingErrors = !isByParticles && curvature is { ErrorsLast: true };
    }

    public override ValidationResult Validate() =>
        new(ScorerOf(HeldOut).Cold(Best, FilterKind.Auto).All, IsHeldOut: !ReferenceEquals(Fitter.Training, HeldOut));

    private static bool HasGaussianNoise(SpecifiedModel model) =>
        model.Parts.Skip(1).All(part => part.Equations?.Equations.IsGaussian ?? part.Distribution is Gaussian);

    private Scorer ScorerOf(Corpus corpus) => new(
        Scorer.Runs(HasTruth ? corpus : corpus.Beginnings(ComparedSteps), Options.Window ?? ComparedSteps),
        Fitter.Workers, Options.Seed);

    private (ModelSpecification Model, Units Units) Start()
    {
        var start = new EquationStart(Fitter.Whole, Names);
        isKnown = start.IsKnown;
        (ModelSpecification given, Units units) =
            start.Complete(() => SpecifiedSearch.Completed(Names, SpecifiedSearch.LinearFit(Fitter, Names).Start));
        if (start.Guessed.Count > 0)
        {
            warnings.Add($"Nothing says where {string.Join(", ", start.Guessed)} may start, so that was taken to be near 0. "
                + "If it is not, say so in [initial].");
        }

        return (Options.Method switch
        {
            null => given,
            Method.Kalman => given with { Filter = FilterKind.Gaussian },
            { } method =>
                (Recipe.For(Options) with { FixedForm = true }).Apply(method, given) with { Filter = FilterKind.Particle },
        }, units);
    }

    /// <summary>Returns whether it took particles.</summary>
    private bool MaximiseLikelihood(SpecifiedModel start)
    {
        var fit = new EquationFit(Fitter, Best = start.Rebuilt(model => model), isKnown);
        fit.Run([.. SpecificationRules.Parts(Names).Index()
            .Where(each => each.Item.Part is { Equations: not null, IsDrawn: false, Covariance: null, Learn: [] })
            .Select(each => (Role)each.Index)]);
        (Best, curvature) = (fit.Model, fit.Curvature);
        if (!fit.IsFinite && (fit.IsByRows || Best.PrefersGaussian || !EquationChecks.IsFinite(start, Fitter.Whole)))
            throw EquationChecks.NotFinite();

        // True states keep the Gaussian filter's belief narrow, and so its likelihood right.
        bool isSettled = fit.IsByRows || Best.PrefersGaussian || (fit.IsFinite && HasTruth && HasGaussianNoise(Best));
        if (!isSettled && FitByParticles(start, fit))
            return true;
        if (fit.StoppedShort)
            warnings.Add("The fit stopped before the parameters had settled. Start them at the values that it has reached.");
        if (fit.IsAmbiguous)
            warnings.Add("The likelihood has several maxima, and this may not be the highest. Start the parameters nearer.");
        if (!HasTruth && curvature is { ErrorsLast: true })
        {
            warnings.Add("The equations' errors last, so they miss something or have found a false maximum. The standard errors "
                + "allow for that, but the bands may not. Add a state for what drifts, or try other starts.");
        }

        return false;
    }

    /// <summary>Goes on from the Gaussian filter's fit and, where that filter is no guide, begins again too.</summary>
    private bool FitByParticles(SpecifiedModel start, EquationFit fit)
    {
        bool isRival = fit.IsFinite && Best.AllowsGaussian && (HasTruth || HasGaussianNoise(Best));
        bool isLost = curvature is null or { IsVague: true };
        double least = isRival ? Runs.Cold(Best, FilterKind.Gaussian).Loss - 2 * Margin : double.PositiveInfinity;
        if (isRival && !isLost && !(Runs.Cold(Best, FilterKind.Particle).Loss < least))
            return false;

        if (Names.Dynamics.Covariance is null && start.DynamicsPart is { Equations: not null, Covariance: { } noise })
            noise.LogScale.Set([.. isKnown.Select(has => has ? 0 : ParticleNoise)]);
        SpecifiedModel rough = Best;
        if (!isLost)
            Try(rough.Rebuilt(same => same), curvature);
        if (isLost || (isRival && !HasTruth))
            Try(start, null);
        return Best != rough;

        void Try(SpecifiedModel model, FittedCurvature? known)
        {
            // If this is cancelled, a model that has no rival yet is the best so far.
            Best = double.IsFinite(least) ? Best : model;
            new ParticleFit(Fitter, HasTruth).Run(model, known, () => Runs.Loss(model));
            if (Runs.Cold(model, FilterKind.Particle).Loss is var score && score < least)
                (Best, least, curvature) = (model, score, known);
        }
    }

    /// <summary>Tunes a model whose errors last, and compares the filters as a user runs them.</summary>
    private void ChooseFilter()
    {
        List<SpecifiedModel> models = [Best];
        if (HasTruth && curvature is { ErrorsLast: true } && Best.Rebuilt(model => model) is var tuned
            && new TrackingTuner(Fitter, tuned, isKnown).Run())
        {
            models.Add(tuned);
        }

        // Without true states, particles have had their chance already.
        FilterKind[] kinds = Best.Specification.Filter is not FilterKind.Auto and var given ? [given]
            : HasTruth && MayParticlesWin(models) ? [FilterKind.Gaussian, FilterKind.Particle]
            : [FilterKind.Gaussian];
        (SpecifiedModel Model, FilterKind Kind)[] choices = [.. from model in models from kind in kinds select (model, kind)];
        (SpecifiedModel chosen, FilterKind filter) = choices is [var only] ? only : choices.MinBy(choice =>
            Runs.Cold(choice.Model, choice.Kind).Loss + (choice.Kind == FilterKind.Particle ? 2 * Margin : 0));
        isTuned = chosen != Best;
        Best = chosen.Rebuilt(model => model with { Filter = filter });
    }

    /// <summary>Particles are slow where they do badly, so a short run decides whether they get a long one.</summary>
    private bool MayParticlesWin(List<SpecifiedModel> models)
    {
        Scorer brief = Fitter.ScorerOf(Fitter.Whole.Beginnings(ComparedSteps / 6));
        double Least(FilterKind kind) => models.Min(model => brief.Cold(model, kind).Loss);
        return Least(FilterKind.Particle) < Least(FilterKind.Gaussian) - 2 * Margin;
    }

    private void AddNetworks(ModelSpecification wanted, SpecifiedModel likeliest)
    {
        var networks = new EquationNetworks(Fitter, wanted, likeliest, Options.Seed);
        SpecifiedModel rich = networks.Fit(Best, Fitter.ScorerOf(HeldOut).Loss);
        Scorer heldOut = ScorerOf(Fitter.HeldOut);
        // Naming a method keeps its parts, as it does for any model.
        if (Options.Method is not null
            || heldOut.Cold(rich, FilterKind.Auto).Loss < heldOut.Cold(Best, FilterKind.Auto).Loss - Margin)
            Best = rich;
        else
            warnings.Add("The networks and flows did no better on held-out data than the equations alone, and were left out.");
    }
}
