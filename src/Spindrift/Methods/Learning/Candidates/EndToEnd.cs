namespace Spindrift;

/// <summary>Every part trained together through the filter, on the true states.</summary>
internal sealed class EndToEnd : ICandidate
{
    public string Name => "end-to-end training";

    public double Margin => 0.005;

    public bool IsCostly => true;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        SpecifiedModel tuned = fit.Tuned(), model = fitter.Build(tuned.Specification, tuned.Units).Adopt(tuned);
        if (model.PrefersGaussian || model.HasDiscreteStates == true)
            return null;
        // The equations' constants are known far better than a few windows' gradients could tell.
        model.Values?.SetLearned(false);
        Scorer scorer = fitter.ScorerOf(fitter.HeldOut);
        new EndToEndFit(LearningRate: 0.002, Iterations: 90) { Loss = Loss.StateLikelihood }
            .Run(model, fit.WithHiddenStates(fitter), () => scorer.Loss(model));
        model.Values?.SetLearned(true);
        return fit with { Model = model, Tuning = Tuning.None };
    }
}
