namespace Spindrift;

/// <summary>
/// Learning with true states: a linear-Gaussian start, the best-validating dynamics and measurement on top of it, a
/// proposal for them, noise scaled for tracking, and last the whole filter end to end.
/// </summary>
internal sealed class SupervisedSearch(Workshop workshop, ModelSpecification names, LearningOptions options)
    : Search(workshop, names, options)
{
    private const int DriftWindow = 250, MostStatesToWiden = 12;
    private const double HiddenStateMargin = 0.05;

    private Judge? everything;

    /// <summary>The states whose change is a quantity of its own. A quaternion's depends on its sign.</summary>
    private int[] Changing => field ??=
        [.. Enumerable.Range(0, Names.States.Count).Except(Names.StateAngles.Quaternion?.Rows ?? [])];

    public override void Run()
    {
        SpecifiedModel narrow = Best = Baseline = FitKalman(Workshop.Training, Workshop.HeldOut, Names);
        TryHiddenChanges();
        if (StaysLinear)
            return;

        (SpecifiedModel model, PartChooser chooser) = FitParts(narrow);
        // A linear model also gains from hidden changes where it is merely too linear, and then networks do not need them.
        if (Baseline != narrow && !(Persistence.Of(model, Workshop.Training).IsWhite && Score(model) < Score(Baseline)))
        {
            (Workshop.Training, Workshop.HeldOut) = (Workshop.Training.Map(WithChanges), Workshop.HeldOut.Map(WithChanges));
            (model, chooser) = FitParts(Baseline);
        }

        if (MayFallBack && model.Specification.IsLinearGaussian)
            return;
        if (!MayFallBack)
            Best = model;

        model = FitForTracking(model, chooser);
        Settle(model);
        Workshop.FitEndToEnd(model, Loss.StateLikelihood, learningRate: 0.002, usualIterations: 160, () => Score(model));
        Settle(model);
    }

    /// <summary>
    /// The parts were stopped early on the held-out rows, so the training rows flatter them little. Tracking errors are so
    /// correlated that a fifth of the data holds too few of them to choose by alone.
    /// </summary>
    protected override double Score(SpecifiedModel model)
    {
        int? window = Options.Window ?? (DriftsUnseen(model.Specification) ? DriftWindow : null);
        everything ??= new(Workshop.Whole, window, Workshop.Workers, Options.Seed);
        return everything.Score(model);
    }

    /// <summary>Dead reckoning: no sensor reads a wandering state, so its error grows and a long run is one sample.</summary>
    private static bool DriftsUnseen(ModelSpecification model) => model.States.Index().Any(state =>
        model.Measurement.Inputs?.Contains(state.Item) == false && model.Measurement.Matrix!.Column(state.Index).L1Norm() == 0);

    /// <summary>Each state followed by its last change, per time step.</summary>
    private Sequence WithChanges(Sequence sequence)
    {
        AngleRows angles = Names.StateAngles;
        double[] Widened(double[] state, int step) =>
        [
            .. state,
            .. Changing.Select(row =>
                step == 0 || sequence.IntervalAt(step) == 0 ? double.NaN
                : angles.WrapInUserUnits(row, state[row] - sequence.States![step - 1][row]) / sequence.IntervalAt(step)),
        ];
        return sequence with { States = sequence.States?.Select(Widened).ToArray() };
    }

    /// <summary>Gives the baseline each state's last change as a hidden state, if that tracks clearly better.</summary>
    private void TryHiddenChanges()
    {
        if (IsScarce || Changing.Length is 0 or > MostStatesToWiden)
            return;
        Corpus training = Workshop.Training.Map(WithChanges);
        ModelSpecification wider = Names with { HiddenStates = [.. Changing.Select(row => $"change of {Names.States[row]}")] };
        if (!HasTransitions(training, wider))
            return;
        SpecifiedModel withChanges = FitKalman(training, Workshop.HeldOut.Map(WithChanges), wider);
        if (Score(withChanges) < Score(Best) - HiddenStateMargin)
            Best = Baseline = withChanges;
    }

    private SpecifiedModel FitKalman(Corpus training, Corpus heldOut, ModelSpecification columns)
    {
        Units units = Survey.UnitsOf(training, columns);
        ModelSpecification fitted = new LinearStart(training, heldOut, columns, units).Fit();
        SpecifiedModel model =
            Stabilised(Build(fitted with { Method = Method.Kalman, Range = Ranges.Of(training, columns) }, units));
        return IsScarce ? model : Calibration.Run(model, Score, Persistence.Of(model, training));
    }

    private (SpecifiedModel Model, PartChooser Chooser) FitParts(SpecifiedModel kalman)
    {
        ModelSpecification linear = kalman.Specification with { Method = null };
        ModelSpecification recipe = Recipe.Apply(Options.Method ?? Method.NfDpf, linear);
        var chooser = new PartChooser(Workshop, linear, specification => Build(specification, kalman.Units), MayFallBack);
        SpecifiedModel dynamics = chooser.Dynamics(recipe.Dynamics), measurement = chooser.Measurement(recipe.Measurement);
        ModelSpecification chosen = recipe with
        {
            Dynamics = PartChooser.Restored(dynamics.Specification.Dynamics, recipe.Dynamics),
            Measurement = PartChooser.Restored(measurement.Specification.Measurement, recipe.Measurement),
        };
        return (Build(chosen, kalman.Units).Adopt(dynamics, "dynamics.").Adopt(measurement, "measurement."), chooser);
    }

    /// <summary>Trains the proposal, allows for errors that persist, and drops the proposal if it does not help.</summary>
    private SpecifiedModel FitForTracking(SpecifiedModel likeliest, PartChooser chooser)
    {
        ProposalSpecification proposal = likeliest.Specification.Proposal;
        SpecifiedModel guided = WithProposal(likeliest, proposal), bootstrap = likeliest;
        if (likeliest.Proposal is not null)
        {
            // Memories come only from filtering, so a recurrent method's proposal waits for end-to-end training.
            if (likeliest.Recurrence is null)
                FitProposals(guided);
            bootstrap = WithProposal(guided, proposal with { Kind = "initial" });
        }

        if (Persistence.Of(likeliest, Workshop.Training) is { IsWhite: false } lasting)
            bootstrap = Calibration.Run(MayFallBack ? Sturdier(bootstrap, chooser, lasting) : bootstrap, Score, lasting);

        // After calibration the trained proposal fits another model, so a method that must have one starts it afresh.
        SpecifiedModel calibrated = MayFallBack ? bootstrap : WithProposal(bootstrap, proposal);
        return Score(guided) < Score(calibrated) - (MayFallBack ? Margin : 0) ? guided : calibrated;
    }

    /// <summary>
    /// Errors that persist hold few independent samples, too few to learn a shape from. Those of the process add up to a
    /// Gaussian drift anyway; of the measurement's, only the tails matter.
    /// </summary>
    private SpecifiedModel Sturdier(SpecifiedModel model, PartChooser chooser, Persistence lasting)
    {
        if (lasting.Process > 1 && model.Specification.Dynamics is { Flows.Count: > 0 } dynamics)
        {
            SpecifiedModel refitted = chooser.Dynamics(dynamics with { Flows = [] });
            ModelSpecification simpler = model.Specification with { Dynamics = refitted.Specification.Dynamics };
            model = Build(simpler, model.Units).Adopt(model).Adopt(refitted, "dynamics.");
        }

        if (lasting.Measurement > 1 && model.Specification.Measurement is { Flows.Count: > 0 } measurement)
        {
            SpecifiedModel refitted = chooser.Measurement(measurement with { Flows = [new("tails")] });
            ModelSpecification simpler = model.Specification with { Measurement = refitted.Specification.Measurement };
            model = Build(simpler, model.Units).Adopt(model).Adopt(refitted, "measurement.");
        }

        return model;
    }
}
