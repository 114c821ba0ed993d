using Spindrift.Equations;

namespace Spindrift;

/// <summary>Maximum likelihood of the few values of a model with equations and no networks, without particles.</summary>
/// <param name="fitter">The data.</param>
/// <param name="start">The model to start from, which is changed.</param>
/// <param name="isKnown">For each state, whether the data has it.</param>
internal sealed class EquationFit(Fitter fitter, SpecifiedModel start, bool[] isKnown)
{
    /// <summary>The rows of a first, rough fit to long data, and of the stretches that start from true states.</summary>
    private const int RoughSteps = 4000, Stretch = 1500;

    private const int MostCorrelated = 4, MostRestarts = 8, UsualIterations = 25, FewIterations = 8;

    /// <summary>Fits whose log-likelihoods differ by less have found the same maximum.</summary>
    private const double SameMaximum = 2;

    public SpecifiedModel Model { get; private set; } = start;

    /// <summary>Whether any stage could begin, with a likelihood that is finite.</summary>
    public bool IsFinite { get; private set; }

    /// <summary>That of the last fit, if there was one.</summary>
    public FittedCurvature? Curvature { get; private set; }

    /// <summary>Whether that fit ran out of iterations while it was still gaining.</summary>
    public bool StoppedShort { get; private set; }

    /// <summary>Whether other starts led to other maxima, and none of them to the best.</summary>
    public bool IsAmbiguous { get; private set; }

    /// <summary>Whether the fit needs no filter, since every state is known.</summary>
    public bool IsByRows { get; } =
        isKnown.All(has => has) && KnownRows.States(fitter.Whole).Count >= 0.8 * fitter.Whole.Steps;

    private Corpus Data => fitter.Whole;

    private bool HasTruth => isKnown.Contains(true);

    /// <summary>By rows as far as states are known, and then through the Gaussian filter.</summary>
    /// <param name="mayCorrelate">The parts whose noise was left to the data altogether.</param>
    public void Run(IReadOnlyCollection<Role> mayCorrelate)
    {
        FreeValue[] free = FreeValue.Of(Model);
        if (HasTruth)
            Fit("equations by rows", new RowResiduals(Model, Data, isKnown, isExact: false), free, 100);
        if (IsByRows && !Model.Equations!.Parts.All(part => part.IsGaussian || part.Names.Role == Role.Initial))
        {
            Fit("densities by rows", new RowResiduals(Model, Data, isKnown, isExact: true), free, 100);
            return;
        }

        if (SigmaPointLineariser.Obstacle(Model) is not null)
            return;
        bool IsBeyondRows(Part part) => part.Equations is null || part.Covariance is { IsDiagonal: false };
        if (!IsByRows || IsBeyondRows(Model.DynamicsPart) || IsBeyondRows(Model.MeasurementPart))
            FitByFilter(restarts: !HasTruth);
        if (mayCorrelate.Contains(Role.Dynamics) && isKnown.All(has => has))
            TryCorrelations(Model.StateSize, model => model with { Dynamics = Correlated(model.Dynamics) });
        if (mayCorrelate.Contains(Role.Measurement))
            TryCorrelations(Model.ObservationSize, model => model with { Measurement = Correlated(model.Measurement) });
    }

    private static PartSpecification Correlated(PartSpecification part) => part with { Learn = ["covariance"] };

    private void FitByFilter(bool restarts)
    {
        FreeValue[] free = FreeValue.Of(Model);
        // Without true states, only a sequence's beginning has a known start.
        Corpus all = HasTruth ? Data.Cut(Data.Pieces(4 * Stretch)) : Data;
        Corpus some = HasTruth ? Data.Sample(RoughSteps / 8, RoughSteps) : Data.Beginnings(2 * RoughSteps);
        bool isLong = Data.Steps > 2 * RoughSteps && FilterBudget.Iterations(Model, all, free.Length) < FewIterations;
        Corpus first = isLong ? some : all;
        double[] origin = [.. free.Select(value => value.Get(Model))];
        int iterations = FilterBudget.Iterations(Model, first, free.Length);
        double loss = Fit(isLong ? "equations, roughly" : "equations", new Innovations(first), free, iterations, scans: true);
        if (restarts && free.Any(value => value.NoiseOf is null))
            Restart(first, free, origin, loss);
        if (isLong)
            Fit("equations", new Innovations(all), free, FilterBudget.Iterations(Model, all, free.Length));
    }

    /// <summary>Without true states there can be many maxima. This tries other starts until two agree on the best.</summary>
    private void Restart(Corpus data, FreeValue[] free, double[] origin, double least)
    {
        var random = new RandomSource(0);
        double affordable = FilterBudget.RowsForEach(Model, free.Length) / data.Steps / UsualIterations - 1;
        for (int restart = 0; restart < Math.Min(MostRestarts, (int)affordable); restart++)
        {
            var best = (Values: Array.ConvertAll(free, value => value.Get(Model)), Curvature, StoppedShort);
            foreach ((FreeValue value, double from) in free.Zip(origin))
            {
                double reach = value.NoiseOf is not null ? 0 : value.IsLogarithm ? 1 : 1 + restart % 3;
                value.Set(Model, from + reach * random.NextNormal());
            }

            double loss = double.PositiveInfinity;
            try
            {
                loss = Fit("equations, from another start", new Innovations(data), free, 2 * UsualIterations, scans: true);
            }
            finally
            {
                if (!(loss < least - SameMaximum))
                {
                    (Curvature, StoppedShort) = (best.Curvature, best.StoppedShort);
                    Array.ForEach([.. free.Zip(best.Values)], each => each.First.Set(Model, each.Second));
                }
            }

            IsAmbiguous = loss < least - SameMaximum || (IsAmbiguous && loss > least + SameMaximum);
            if (Math.Abs(loss - least) <= SameMaximum)
                return;
            least = Math.Min(least, loss);
        }
    }

    /// <summary>Keeps correlated noise if it wins more than Schwarz's criterion charges for it.</summary>
    private void TryCorrelations(int rows, Func<ModelSpecification, ModelSpecification> correlate)
    {
        // They would need a fit of everything through the filter.
        if (rows is < 2 or > MostCorrelated || FilterBudget.Iterations(Model, Data, FreeValue.Of(Model).Length) < FewIterations)
            return;
        SpecifiedModel richer = Model.Rebuilt(correlate);
        FreeValue[] added = [.. FreeValue.Of(richer).Where(value => Model.Parameters.All(old => old.Name != value.Parameter))];
        Corpus some = HasTruth ? Data.Sample(Stretch, Scorer.MostSteps) : Data.Beginnings(2 * RoughSteps);
        var likelihood = new Likelihood(richer, new Innovations(some), added, Data.Team, fitter.Workers);
        var search = new LevenbergMarquardt(likelihood);
        double before = search.Loss;
        fitter.Stages.Minimise("correlations", search, likelihood, iterations: 2);
        if (!(before - search.Loss > added.Length * Math.Log(some.Steps) / 2 + 2))
            return;
        Model = richer;
        FitByFilter(restarts: false);
    }

    /// <summary>Returns the loss, which is infinite if it is so at the start.</summary>
    private double Fit(string stage, IResiduals residuals, FreeValue[] free, int iterations, bool scans = false)
    {
        var likelihood = new Likelihood(Model, residuals, free, Data.Team, fitter.Workers);
        var search = new LevenbergMarquardt(likelihood);
        // The noise of hidden states is only a guess.
        bool IsGuessed(FreeValue value) =>
            value is { NoiseOf: Role.Dynamics, IsLogarithm: true } && !(value.Row is { } row && isKnown[row]);
        if (scans && !isKnown.All(has => has))
            search.Scan(IsGuessed, -6, -4, -2, 2, 4);
        if (!double.IsFinite(search.Loss) || likelihood.Count == 0)
            return search.Loss;

        fitter.Stages.Minimise(stage, search, likelihood, iterations);
        IsFinite = true;
        Curvature = search.Local is { } local ? new(free, local) : Curvature;
        StoppedShort = search is { HasSettled: false, Local: not null } && search.Gain > 1 + 0.01 * likelihood.Count;
        return search.Loss;
    }
}
