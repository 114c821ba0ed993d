namespace Spindrift;

/// <summary>
/// Learning with few true states or none: the most likely linear-Gaussian model, then networks and flows fitted to states
/// drawn from the model itself, and last the whole filter end to end.
/// </summary>
internal sealed class LatentSearch(Workshop workshop, ModelSpecification names, LearningOptions options)
    : Search(workshop, names, options)
{
    private const int Rounds = 16, UpdatesPerRound = 300, EnoughLabels = 100;

    public override void Run()
    {
        (ModelSpecification start, Units units) = ImputedStart();
        Best = Baseline = Build(WithInputs(start, null) with { Method = Method.Kalman }, units);
        Workshop.FitExactly(Baseline);
        Best = Baseline = WithRange(Stabilised(Baseline));
        if (StaysLinear)
            return;

        ModelSpecification linear = WithInputs(Baseline.Describe(), start.Dynamics.Inputs);
        ModelSpecification full = Recipe.Apply(Options.Method ?? Method.NfDpf, linear);
        SpecifiedModel model = Build(full, units);
        try
        {
            // A memory or a score can only be trained through the filter.
            if (full.Memory is null && model.Measurement.IsNormalised)
                FitRowByRow(model);
            Workshop.FitEndToEnd(model, LossFor(model), learningRate: 0.004, usualIterations: 200, () => HeldOut.Score(model));
        }
        finally
        {
            Settle(model);
        }
    }

    private static ModelSpecification WithInputs(ModelSpecification model, IReadOnlyList<string>? inputs) => model with
    {
        Dynamics = model.Dynamics with { Inputs = inputs },
        Measurement = model.Measurement with { Inputs = inputs },
    };

    /// <summary>Unknown states range as far as the linear model's estimates of them do.</summary>
    private SpecifiedModel WithRange(SpecifiedModel linear)
    {
        Corpus estimated = Workshop.Training.Map(sequence =>
            sequence with { States = linear.Filter(sequence, new() { Quantiles = false, Recovers = false }).Mean });
        return Build(linear.Specification with { Range = Ranges.Of(estimated, Names) }, linear.Units).Adopt(linear);
    }

    private void FitRowByRow(SpecifiedModel model)
    {
        // Real states teach the measurement better than drawn ones, until the dynamics have caught up.
        bool hasLabels = KnownRows.States(Workshop.Training).Count >= EnoughLabels;
        if (hasLabels)
            Workshop.FitMeasurement(model, 2500);
        SpecifiedModel drawing = WithProposal(model, new() { Kind = "optimal", Defensive = 0.6 });
        Workshop.FitToDrawnStates(drawing, Rounds, round =>
        {
            Workshop.FitDynamics(drawing, UpdatesPerRound);
            if (!hasLabels || round >= Rounds / 2)
                Workshop.FitMeasurement(drawing, UpdatesPerRound);
            model.Adopt(drawing);
        });
        if (model.Proposal is not null)
            Workshop.FitToDrawnStates(drawing, 1, _ => FitProposals(model));
    }
}
