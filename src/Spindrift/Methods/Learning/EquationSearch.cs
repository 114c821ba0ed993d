namespace Spindrift;

/// <summary>
/// Learning a model with equations: their constants by maximum likelihood, the noise that tracks best, the filter that suits
/// them, and then any networks and flows on what they leave.
/// </summary>
internal sealed class EquationSearch(Workshop workshop, ModelSpecification names, LearningOptions options)
    : Search(workshop, names, options)
{
    /// <summary>The rows that networks and flows learn from, at most.</summary>
    private const int MostDrawnSteps = 40_000;

    /// <summary>The filters are compared on runs this long, since a cloud's faults build up slowly.</summary>
    private const int ComparedSteps = 6000;

    private readonly List<string> warnings = [];
    private bool[] isKnown = [];
    private bool isTuned;

    public override IEnumerable<string> Warnings => warnings;

    public override string Remark => isTuned ? " Its errors last, so its noise and constants were tuned for tracking." : "";

    private bool HasTruth => isKnown.Contains(true);

    public override void Run()
    {
        double timeStep = Names.Columns.TimeStep is > 0 and var step ? step : 1;
        Workshop.Change(run => run with { Times = run.AllTimes(timeStep) });
        ModelSpecification wanted = Start(out Units units), plain = WithoutNetworks(wanted);
        var fit = new EquationFit(Workshop, Build(plain, units), isKnown, model => Best = model);
        fit.MaximiseLikelihood(mayCorrelate: part => part(Names) is { Equations: not null, IsDrawn: false, Covariance: null, Learn: [] });
        // True states keep the Gaussian filter's belief narrow, and so its likelihood right.
        bool needsParticles = !fit.IsExact && !(HasTruth && fit.IsGaussian && HasGaussianNoise(fit.Model)) && ParticlesDoBetter(fit.Model);
        if (needsParticles)
            fit.MaximiseByParticles(LossFor(fit.Model), () => HeldOut.Score(fit.Model));
        SpecifiedModel likeliest = fit.Model;
        if (HasTruth && fit.IsGaussian)
            isTuned = fit.TuneForTracking();
        if (fit.IsGaussian && Names.Filter == FilterKind.Auto && !needsParticles && !(HasTruth && ParticlesDoBetter(fit.Model)))
            fit.Rebuild(model => model with { Filter = FilterKind.Gaussian });
        warnings.AddRange(Doubts(fit, needsParticles));
        if (wanted.HasNetworks || wanted.Proposal.Flows.Count > 0)
            AddNetworks(wanted, likeliest, fit);
        Best.Information = fit.Curvature?.Over(Best);
        Best.HasLastingErrors = !needsParticles && fit.Curvature is { ErrorsLast: true };
    }

    /// <summary>From a true start, good equations would hardly need their readings, so these figures are from a cold one.</summary>
    public override Accuracy MeasureBest() => JudgeOf(Workshop.HeldOut).MeasureCold(Best);

    private Judge JudgeOf(Corpus corpus) => new(corpus, Options.Window ?? ComparedSteps, Workshop.Workers, Options.Seed);

    private static bool HasGaussianNoise(SpecifiedModel model) =>
        model.Parts.Skip(1).All(part => part.Equations?.Equations.IsGaussian ?? part.Distribution is Gaussian);

    private static IEnumerable<string> Doubts(EquationFit fit, bool wentOn)
    {
        ModelEquations equations = fit.Model.Equations!;
        if (equations.Table.All.Where(declared => !equations.Uses(declared)).ToArray() is [_, ..] unused)
            yield return $"No equation uses {string.Join(", ", unused.Select(each => each.Parameter.Name))}. Check the spelling.";
        if (fit.StoppedShort && !wentOn)
            yield return "The fit stopped before the parameters had settled. Start them nearer, at the values that `inspect` prints.";
    }

    private static ModelSpecification WithoutNetworks(ModelSpecification model)
    {
        static PartSpecification Plain(PartSpecification part) => part is { Layers: null, Flows: [], Kind: not "flow" }
            ? part
            : part with { Kind = part.Kind is "neural" or "flow" ? "linear" : part.Kind, Hidden = null, Flows = [], Sensors = null };
        return model with
        {
            Initial = Plain(model.Initial),
            Dynamics = Plain(model.Dynamics),
            Measurement = Plain(model.Measurement),
            Proposal = model.Proposal.Flows.Count == 0 ? model.Proposal : new(),
            Memory = null,
        };
    }

    private ModelSpecification Start(out Units units)
    {
        var start = new EquationStart(Workshop.Whole, Names);
        isKnown = start.IsKnown;
        ModelSpecification given = Names with { Range = Names.Range ?? Ranges.Of(Workshop.Whole, Names) };
        bool IsLeftToLeastSquares(string key) => key.Split('.')[0] switch
        {
            "initial" => Names.Initial is not { Kind: "gaussian", Offset: null, Covariance: null, Flows: [] },
            "dynamics" => Names.Dynamics.Equations is null,
            _ => Names.Measurement.Equations is null,
        };
        if (SpecificationRules.Missing(Names).Where(IsLeftToLeastSquares).ToArray() is [_, ..] keys)
        {
            ModelSpecification filled = SpecifiedSearch.Completed(Names, LinearStart().Start);
            PartSpecification Choose(string name, Func<ModelSpecification, PartSpecification> part) =>
                part(keys.Any(key => key.StartsWith(name, StringComparison.Ordinal)) ? filled : Names);
            given = given with
            {
                Initial = Choose("initial", model => model.Initial),
                Dynamics = Choose("dynamics", model => model.Dynamics),
                Measurement = Choose("measurement", model => model.Measurement),
            };
        }

        (given, units) = start.Complete(given);
        if (start.Guessed.Count > 0)
        {
            warnings.Add($"Nothing says where {string.Join(", ", start.Guessed)} may start, so that was taken to be near 0. "
                + "If it is not, say so in [initial].");
        }

        return Options.Method switch
        {
            null => given,
            Method.Kalman => given with { Filter = FilterKind.Gaussian },
            { } method => (Recipe with { FixedForm = true }).Apply(method, given) with { Filter = FilterKind.Particle },
        };
    }

    /// <summary>Compares the two filters as a user runs them: cold, and watching themselves.</summary>
    private bool ParticlesDoBetter(SpecifiedModel model)
    {
        if (model.Specification.Filter != FilterKind.Auto || SigmaPointLineariser.Obstacle(model) is not null || model.HasDiscreteStates == true)
            return !model.PrefersGaussian;
        if (!HasTruth && !HasGaussianNoise(model))
            return true;
        Judge runs = JudgeOf(Workshop.Whole);
        return runs.ScoreCold(model, FilterKind.Particle) < runs.ScoreCold(model, FilterKind.Gaussian) - 2 * Margin;
    }

    private void AddNetworks(ModelSpecification wanted, SpecifiedModel likeliest, EquationFit fit)
    {
        SpecifiedModel plain = fit.Model;
        Corpus Drawn(Corpus corpus) => isKnown.All(has => has) || !fit.IsGaussian ? corpus
            : Workshop.Map(Judge.Sample(corpus, MostDrawnSteps / 8, MostDrawnSteps), (run, tape) => Innovations.WithDrawnStates(likeliest, run, tape));
        (Corpus training, Corpus heldOut) = (Workshop.Training, Workshop.HeldOut);
        (Corpus rows, Corpus unseen) = (Drawn(training), Drawn(heldOut));
        bool hasRows = HasTransitions(rows, wanted) && wanted.Memory is null;
        SpecifiedModel Enriched(SpecifiedModel model) => EquationFit.Rebuilt(model, now => wanted with
        {
            Initial = wanted.Initial with { Covariance = now.Initial.Covariance },
            Dynamics = wanted.Dynamics with { Covariance = now.Dynamics.Covariance, Learn = now.Dynamics.Learn },
            Measurement = wanted.Measurement with { Covariance = now.Measurement.Covariance, Learn = now.Measurement.Learn },
            Filter = wanted is { Memory: null, Proposal.Flows: [] } ? plain.Specification.Filter : wanted.Filter,
            Range = Names.Range ?? Ranges.Of(hasRows ? rows : training, wanted),
        }, Options.Seed);

        SpecifiedModel idle = Best = Enriched(plain), rich = Enriched(likeliest);
        rich.Values!.SetLearned(false);
        (Workshop.Training, Workshop.HeldOut) = (rows, unseen);
        if (hasRows)
            Workshop.FitByRows(rich);
        (Workshop.Training, Workshop.HeldOut) = (training, heldOut);
        EquationFit.CopyCalibration(likeliest, plain, rich);
        if (!rich.PrefersGaussian)
            Workshop.FitEndToEnd(rich, LossFor(rich), hasRows ? 0.003 : 0.02, usualIterations: 300, () => HeldOut.Score(rich));
        rich.Values.SetLearned(true);

        if (HeldOut.Score(rich) < HeldOut.Score(idle) - Margin)
            Best = rich;
        else
            warnings.Add("The networks and flows did no better on held-out data than the equations alone, so they were left idle. Remove them for speed.");
    }
}
