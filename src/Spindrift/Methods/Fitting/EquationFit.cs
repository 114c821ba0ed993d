using Spindrift.Equations;

namespace Spindrift;

/// <summary>Fits the few values of a model that has equations and no networks.</summary>
/// <param name="workshop">The data.</param>
/// <param name="start">The model to start from.</param>
/// <param name="isKnown">For each state, whether the data has it.</param>
/// <param name="improved">Told of each model that replaces the one before.</param>
internal sealed class EquationFit(Workshop workshop, SpecifiedModel start, bool[] isKnown, Action<SpecifiedModel> improved)
{
    /// <summary>The rows of a first, rough fit to long data, and of the stretches that start from true states.</summary>
    private const int RoughSteps = 4000, Stretch = 1500;

    private const int MostCorrelated = 4;

    public SpecifiedModel Model
    {
        get;
        private set => improved(field = value);
    } = start;

    /// <summary>That of the last fit by likelihood, if there was one.</summary>
    public FittedCurvature? Curvature { get; private set; }

    /// <summary>Whether that fit ran out of iterations while it was still gaining.</summary>
    public bool StoppedShort { get; private set; }

    /// <summary>Whether a Gaussian filter can run the model.</summary>
    public bool IsGaussian => SigmaPointLineariser.Obstacle(Model) is null && Model.HasDiscreteStates == false;

    /// <summary>Whether the fit needs no filter, since every state is known.</summary>
    public bool IsExact { get; } = isKnown.All(has => has) && KnownRows.States(workshop.Whole).Count >= 0.8 * workshop.Whole.Steps;

    private Corpus Data => workshop.Whole;

    /// <summary>A model with the same values, whose covariances start where this one's have got to.</summary>
    public static SpecifiedModel Rebuilt(SpecifiedModel model, Func<ModelSpecification, ModelSpecification> change, ulong seed = 0)
    {
        (ModelSpecification given, ModelSpecification now) = (model.Specification, model.Describe());
        SpecifiedModel rebuilt = SpecifiedModel.Build(change(given with
        {
            Initial = given.Initial with { Covariance = now.Initial.Covariance },
            Dynamics = given.Dynamics with { Covariance = now.Dynamics.Covariance },
            Measurement = given.Measurement with { Covariance = now.Measurement.Covariance },
        }), model.Units, seed).Adopt(model);
        foreach (Part part in rebuilt.Parts)
            part.Covariance?.Restart();
        return rebuilt;
    }

    /// <summary>Widens a third model's noise as calibration widened the first's into the second's.</summary>
    public static void CopyCalibration(SpecifiedModel likeliest, SpecifiedModel calibrated, SpecifiedModel target)
    {
        foreach ((Part before, Part after, Part own) in likeliest.Parts.Zip(calibrated.Parts, target.Parts))
        {
            if (own.Covariance is not { LogScale: var logs })
                continue;
            (double[,] from, double[,] to) = (before.Covariance!.ToArray(), after.Covariance!.ToArray());
            logs.Set([.. logs.ToArray().Select((log, row) => log + (float)Math.Log(to[row, row] / from[row, row]) / 2)]);
        }

        target.Adopt(calibrated, "parameters.");
    }

    /// <summary>Returns false if tuning gains nothing, and the likeliest values stay.</summary>
    public bool TuneForTracking()
    {
        SpecifiedModel tuned = Rebuilt(Model, model => model);
        if (!new TrackingTuner(workshop, tuned, isKnown).Run())
            return false;
        Model = tuned;
        return true;
    }

    public void Rebuild(Func<ModelSpecification, ModelSpecification> change) => Model = Rebuilt(Model, change);

    /// <summary>By rows as far as states are known, and then through the Gaussian filter.</summary>
    /// <param name="mayCorrelate">Whether a part's noise was left to the data altogether.</param>
    public void MaximiseLikelihood(Func<Func<ModelSpecification, PartSpecification>, bool> mayCorrelate)
    {
        improved(Model);
        if (isKnown.Contains(true))
            Run("equations by rows", new RowResiduals(Model, Data, isKnown, isExact: false), FreeValue.Of(Model), 100);
        if (IsExact && !Model.Equations!.Parts.All(part => part.IsGaussian))
        {
            Run("densities by rows", new RowResiduals(Model, Data, isKnown, isExact: true), FreeValue.Of(Model), 100);
            return;
        }

        if (SigmaPointLineariser.Obstacle(Model) is not null)
            return;
        if (!IsExact || Model.Parts.Skip(1).Any(part => part.Equations is null || part.Covariance is { IsDiagonal: false }))
            FitByFilter();
        if (mayCorrelate(model => model.Dynamics) && isKnown.All(has => has))
            TryCorrelations(Model.StateSize, model => model with { Dynamics = model.Dynamics with { Learn = ["covariance"] } });
        if (mayCorrelate(model => model.Measurement))
            TryCorrelations(Model.ObservationSize, model => model with { Measurement = model.Measurement with { Learn = ["covariance"] } });
    }

    /// <summary>Goes on by the particle filter's gradient, in steps that suit how well each value is already known.</summary>
    public void MaximiseByParticles(Loss loss, Func<double> judge)
    {
        float[]?[] usual = [.. Model.Parameters.Select(parameter => parameter.StepScales?.ToArray())];
        foreach ((FreeValue value, double error) in Curvature?.Errors ?? [])
        {
            Parameter parameter = value.In(Model);
            (parameter.StepScales ??= [.. Enumerable.Repeat(1f, parameter.Count)])[value.Entry] = (float)Math.Min(1, 20 * error);
        }

        // Without true states, only a whole sequence has a known start.
        workshop.Window = isKnown.Contains(true) ? workshop.Window : null;
        workshop.FitEndToEnd(Model, loss, learningRate: 0.04, usualIterations: 300, judge);
        foreach ((Parameter parameter, float[]? scales) in Model.Parameters.Zip(usual))
            parameter.StepScales = scales;
    }

    private int Iterations(Corpus data, int values) => FilterBudget.Iterations(Model, data, values);

    private void FitByFilter()
    {
        FreeValue[] free = FreeValue.Of(Model);
        Corpus all = isKnown.Contains(true) ? Data.Cut(Data.Pieces(4 * Stretch)) : Data;
        bool isLong = Data.Steps > 2 * RoughSteps && Iterations(all, free.Length) < 8;
        if (isLong)
        {
            // Without true states, only a sequence's beginning has a known start.
            Corpus some = isKnown.Contains(true) || Data.Count > 8
                ? Judge.Sample(Data, isKnown.Contains(true) ? RoughSteps / 8 : RoughSteps, RoughSteps)
                : Data.Cut(Data.Lengths.Select((length, index) => new Piece(index, 0, Math.Min(length, 2 * RoughSteps / Data.Count))));
            Run("equations, roughly", new Innovations(some), free, Iterations(some, 2 * free.Length), scans: true);
        }

        Run("equations", new Innovations(all), free, Iterations(all, free.Length), scans: !isLong);
    }

    /// <summary>Keeps correlated noise if it wins more than Schwarz's criterion charges for it.</summary>
    private void TryCorrelations(int rows, Func<ModelSpecification, ModelSpecification> correlate)
    {
        if (rows is < 2 or > MostCorrelated)
            return;
        SpecifiedModel richer = Rebuilt(Model, correlate);
        FreeValue[] added = [.. FreeValue.Of(richer).Where(value => Model.Parameters.All(old => old.Name != value.Parameter))];
        Corpus some = isKnown.Contains(true) ? Judge.Sample(Data, Stretch) : Data;
        var likelihood = new Likelihood(richer, new Innovations(some), added, Data.Team, workshop.Workers);
        var search = new LevenbergMarquardt(likelihood);
        double before = search.Loss;
        workshop.Minimise("correlations", search, likelihood, iterations: 2);
        if (!(before - search.Loss > added.Length * Math.Log(some.Steps) / 2))
            return;
        Model = richer;
        FitByFilter();
    }

    private void Run(string stage, IResiduals residuals, FreeValue[] free, int iterations, bool scans = false)
    {
        var likelihood = new Likelihood(Model, residuals, free, Data.Team, workshop.Workers);
        var search = new LevenbergMarquardt(likelihood);
        if (scans && !isKnown.All(has => has))
            search.Scan(value => value is { NoiseOf: Role.Dynamics, IsLogarithm: true } && !(value.Row is { } row && isKnown[row]), -6, -4, -2, 2, 4);
        if (!double.IsFinite(search.Loss))
        {
            throw new InputException("The equations give values that are not finite on this data, with the parameters as they start. "
                + "Look for a root or logarithm of a negative number, a division by zero, or a state that explodes.");
        }

        workshop.Minimise(stage, search, likelihood, iterations);
        Curvature = search.Local is { } local ? new(free, local) : Curvature;
        StoppedShort = search is { HasSettled: false, Local: not null } && search.Gain > 1 + 0.01 * likelihood.Count;
    }
}
