namespace Spindrift;

/// <summary>
/// Networks and flows where few true states are known, or none. Each round of stochastic expectation-maximisation draws the
/// unknown states from the model, and fits to them as if they were true: hundreds of updates for one pass of the filter.
/// End-to-end training follows.
/// </summary>
/// <param name="method">The method whose parts the model must have, if the user named one.</param>
internal sealed class LatentNetworks(Method? method) : ICandidate
{
    private const int Rounds = 16, UpdatesPerRound = 300, EnoughLabels = 100, MostDrawnSteps = 10_000;

    public string Name => method is null ? "networks and flows" : $"the parts of {method.Value.Name()}";

    public double Margin => method is null ? 0.005 : double.NegativeInfinity;

    public bool IsCostly => true;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        ModelSpecification full = Recipe.For(fitter.Options).Apply(method ?? Method.NfDpf, fit.Model.Describe());
        SpecifiedModel model = fitter.Build(full, fit.Model.Units);
        // A memory or a score can only be trained through the filter.
        if (full.Memory is null && model.Measurement.IsNormalised)
            FitToDrawnStates(model, fitter);
        Scorer scorer = fitter.ScorerOf(fitter.HeldOut);
        new EndToEndFit(LearningRate: 0.004, Iterations: 200).Run(model, fitter, () => scorer.Loss(model));
        return fit with { Model = model };
    }

    private static void FitToDrawnStates(SpecifiedModel model, Fitter fitter)
    {
        // Real states teach the measurement better than drawn ones, until the dynamics have caught up.
        bool hasLabels = KnownRows.States(fitter.Training).Count >= EnoughLabels;
        if (hasLabels)
            RowFit.Measurement(model, fitter, 2500);
        SpecifiedModel drawing =
            fitter.Build(
                model.Specification with { Proposal = new() { Kind = "optimal", Defensive = 0.6 } }, model.Units).Adopt(model);
        var sampler = new PathSampler(drawing, particles: 192);
        Corpus Draw(Corpus corpus, int stream) =>
            fitter.Draw(corpus.Sample(4 * Fitter.UsualWindow, MostDrawnSteps), sampler.Draw, stream);
        Fitter Drawn(int round) =>
            fitter with { Training = Draw(fitter.Training, 2 * round), HeldOut = Draw(fitter.HeldOut, 2 * round + 1) };

        for (int round = 0; round < fitter.Stages.Shortened(Rounds); round++)
        {
            Fitter drawn = Drawn(round);
            RowFit.Dynamics(drawing, drawn, UpdatesPerRound);
            if (!hasLabels || round >= Rounds / 2)
                RowFit.Measurement(drawing, drawn, UpdatesPerRound);
        }

        model.Adopt(drawing);
        if (model.Proposal is not null)
            Proposal.Train(model, Drawn(0));
    }
}
