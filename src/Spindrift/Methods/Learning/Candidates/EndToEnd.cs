namespace Spindrift;

/// <summary>Every part trained together through the filter, on the true states.</summary>
internal sealed class EndToEnd : ICandidate
{
    private const int FewestUpdates = 40, MostUpdates = 160;

    /// <summary>The updates that a model gets, times what a row of it costs.</summary>
    private const double Work = 4500;

    public string Name => "end-to-end training";

    public double Margin => 0.005;

    public bool IsCostly => true;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        SpecifiedModel tuned = fit.Tuned(), model = fitter.Build(tuned.Specification, tuned.Units).Adopt(tuned);
        int updates = fitter.Options.Method is null ? (int)Math.Min(MostUpdates, Work / FilterCost.OfRow(model)) : MostUpdates;
        if (model.PrefersGaussian || model.HasDiscreteStates == true || updates < FewestUpdates)
            return null;
        // The equations' constants are known far better than a few windows' gradients could tell.
        model.Values?.SetLearned(false);
        Scorer scorer = fitter.ScorerOf(fitter.HeldOut);
        new EndToEndFit(LearningRate: 0.002, updates) { Loss = Loss.StateLikelihood }
            .Run(model, fit.WithHiddenStates(fitter), () => scorer.Loss(model));
        model.Values?.SetLearned(true);
        bool hasChanged =
            model.Parameters.Zip(tuned.Parameters).Any(pair => !pair.First.ToArray().SequenceEqual(pair.Second.ToArray()));
        return hasChanged || !fitter.MayDecline ? fit with { Model = model, Tuning = Tuning.None } : null;
    }
}
