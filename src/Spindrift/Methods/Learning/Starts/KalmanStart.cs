namespace Spindrift;

/// <summary>The linear-Gaussian model that the candidates start from, and that their result is compared with.</summary>
internal static class KalmanStart
{
    /// <summary>The loss that a model may pay for not exploding.</summary>
    private const double PriceOfStability = 0.02;

    /// <summary>By least squares, where true states follow one another.</summary>
    public static SpecifiedModel Fit(Fitter fitter, ModelSpecification names)
    {
        Units units = Survey.UnitsOf(fitter.Whole, names);
        ModelSpecification fitted = new LinearStart(fitter.Training, fitter.HeldOut, names, units) { FitsAll = true }.Fit();
        return Stabilised(
            fitter.Build(fitted with { Method = Method.Kalman, Range = Ranges.Of(fitter.Whole, names) }, units), fitter);
    }

    /// <summary>By the exact likelihood, where they do not.</summary>
    /// <param name="fitter">The data.</param>
    /// <param name="names">The columns.</param>
    /// <param name="begun">Told of the model before the long fit that changes it.</param>
    public static SpecifiedModel FitLatent(Fitter fitter, ModelSpecification names, Action<SpecifiedModel> begun)
    {
        Fitter all = fitter with { Training = fitter.Whole, HeldOut = fitter.Whole };
        (ModelSpecification start, Units units) = ImputedStart.Fit(all, names);
        SpecifiedModel model = fitter.Build(WithInputs(start, null) with { Method = Method.Kalman }, units);
        begun(model);
        ExactFit.Run(model, all);
        model = Stabilised(model, fitter);

        // Unknown states range as far as the model's estimates of them do.
        Corpus estimated = fitter.Whole.Map(sequence =>
            sequence with { States = model.Filter(sequence, new() { Quantiles = false, Recovers = false }).Mean });
        return fitter.Build(
            WithInputs(model.Describe(), start.Dynamics.Inputs) with { Range = Ranges.Of(estimated, names) }, units);
    }

    private static ModelSpecification WithInputs(ModelSpecification model, IReadOnlyList<string>? inputs) => model with
    {
        Dynamics = model.Dynamics with { Inputs = inputs },
        Measurement = model.Measurement with { Inputs = inputs },
    };

    /// <summary>The model without the growth that noise can put into a fit, unless the data calls for it.</summary>
    private static SpecifiedModel Stabilised(SpecifiedModel linear, Fitter fitter)
    {
        ModelSpecification now = linear.Describe();
        if (!(Stability.Radius(now.Dynamics.Matrix!) > 1 + 1e-6))
            return linear;
        SpecifiedModel stable =
            fitter.Build(now with { Dynamics = Stability.Stabilised(now.Dynamics, linear.Units.States) }, linear.Units);
        Scorer scorer = fitter.ScorerOf(fitter.Whole);
        return scorer.Loss(stable) < scorer.Loss(linear) + PriceOfStability ? stable : linear;
    }
}
