namespace Spindrift;

/// <summary>
/// Learning with true states: a linear-Gaussian start, the best-validating dynamics and measurement on top of it, a
/// proposal for them, noise scaled for tracking, and last the whole filter end to end.
/// </summary>
internal sealed class SupervisedSearch(Workshop workshop, ModelSpecification names, LearningOptions options) : Search(workshop, names, options)
{
    // Held-out log-density a row and dimension that earns a part more structure, and a network the wandering states.
    private const double StructureMargin = 0.015, WanderingMargin = 0.1;

    private const int DriftWindow = 250;

    private Units units = null!;
    private Judge? everything;

    public override void Run()
    {
        ModelSpecification linear = FitLinear();
        if (Options.Method == Method.Kalman)
            return;

        ModelSpecification full = Recipe.Apply(Options.Method ?? Method.NfDpf, linear);
        (SpecifiedModel dynamics, SpecifiedModel measurement) = (ChooseDynamics(linear, full.Dynamics), ChooseMeasurement(linear, full.Measurement));
        full = full with
        {
            Dynamics = Restored(dynamics.Specification.Dynamics, full.Dynamics),
            Measurement = Restored(measurement.Specification.Measurement, full.Measurement),
        };
        if (MayFallBack && full.IsLinearGaussian)
            return;

        SpecifiedModel model = Build(full, units).Adopt(dynamics, "dynamics.").Adopt(measurement, "measurement.");
        if (!MayFallBack)
            Best = model;
        model = FitForTracking(model, linear);
        Settle(model);
        Workshop.FitEndToEnd(model, Loss.StateLikelihood, learningRate: 0.002, usualIterations: 160, () => Score(model));
        Settle(model);
    }

    /// <summary>
    /// The parts were stopped early on the held-out rows, so the training rows flatter them little. Tracking errors are so
    /// correlated that a fifth of the data holds too few of them to choose by alone.
    /// </summary>
    protected override double Score(SpecifiedModel model) => (everything ??= new(Workshop.Whole,
        Options.Window ?? (DriftsUnseen(model.Specification) ? DriftWindow : null), Workshop.Workers, Options.Seed)).Score(model);

    /// <summary>Dead reckoning: no sensor reads a wandering state, so its error grows for ever and one long run is one sample.</summary>
    private static bool DriftsUnseen(ModelSpecification model) => model.States.Index().Any(state =>
        model.Measurement.Inputs?.Contains(state.Item) == false && model.Measurement.Matrix!.Column(state.Index).L1Norm() == 0);

    /// <summary>Without the parts that only a filter can train: a memory, or a score.</summary>
    public static PartSpecification RowByRow(PartSpecification part) => part with
    {
        Kind = "linear",
        Flows = [.. part.Flows.Where(flow => flow.Given?.Contains("memory") != true)],
    };

    private static PartSpecification Restored(PartSpecification chosen, PartSpecification recipe) =>
        chosen with { Kind = recipe.Kind, Flows = [.. chosen.Flows, .. recipe.Flows.Skip(RowByRow(recipe).Flows.Count)] };

    /// <summary>Each state followed by its last change.</summary>
    private static Sequence WithChanges(Sequence sequence, AngleRows angles) => sequence with
    {
        States = sequence.States?.Select((state, step) => (double[])[.. state, .. state.Select((value, row) =>
            step == 0 ? double.NaN : angles.Wrap(row, value - sequence.States[step - 1][row]))]).ToArray(),
    };

    /// <summary>Fits the Kalman model, and gives it each state's last change as a hidden state if that tracks clearly better.</summary>
    private ModelSpecification FitLinear()
    {
        (Best, units) = FitKalman(Workshop.Training, Workshop.HeldOut, Names);
        AngleRows angles = Names.StateAngles;
        (Corpus training, Corpus heldOut) = (Workshop.Training.Map(run => WithChanges(run, angles)), Workshop.HeldOut.Map(run => WithChanges(run, angles)));
        ModelSpecification wider = Names with { HiddenStates = [.. Names.States.Select(state => $"change of {state}")] };
        if (Names.States.Count <= 12 && HasTransitions(training, wider))
        {
            (SpecifiedModel withChanges, Units widerUnits) = FitKalman(training, heldOut, wider);
            if (Score(withChanges) < Score(Best) - 0.05)
                (Best, units, Workshop.Training, Workshop.HeldOut) = (withChanges, widerUnits, training, heldOut);
        }

        Baseline = Best;
        return Best.Specification with { Method = null };
    }

    private (SpecifiedModel Model, Units Units) FitKalman(Corpus training, Corpus heldOut, ModelSpecification columns)
    {
        Units scaling = Survey.UnitsOf(training, columns);
        SpecifiedModel model = Build(new LinearStart(training, heldOut, columns, scaling).Fit() with { Method = Method.Kalman }, scaling);
        return (Calibration.Run(model, Score, Calibration.Persistence(model, training)), scaling);
    }

    private SpecifiedModel ChooseDynamics(ModelSpecification linear, PartSpecification recipe) =>
        ChoosePart(recipe, linear.Dynamics, linear.Columns.Actions.Count > 0, part => linear with { Dynamics = part }, Workshop.FitDynamics);

    private SpecifiedModel ChooseMeasurement(ModelSpecification linear, PartSpecification recipe) =>
        ChoosePart(recipe, linear.Measurement, hasActions: false, part => linear with { Measurement = part }, Workshop.FitMeasurement);

    /// <summary>Fits one part at growing levels of freedom, and returns a model that holds the simplest good one.</summary>
    private SpecifiedModel ChoosePart(
        PartSpecification recipe, PartSpecification plain, bool hasActions,
        Func<PartSpecification, ModelSpecification> place, Func<SpecifiedModel, int, double> fit)
    {
        PartSpecification rich = RowByRow(recipe);
        PartSpecification unconditional = rich with { Hidden = null, Flows = [.. rich.Flows.Select(flow => flow with { Given = [] })] };
        List<(PartSpecification Part, int Iterations, double Margin)> levels = [];
        if (MayFallBack)
            levels.Add((plain, 0, 0));
        levels.Add((unconditional, unconditional.Flows.Count > 0 ? 2000 : 0, StructureMargin));
        bool isConditional = rich.Layers is not null || rich.Flows.Any(flow => flow.Kind != "tails");
        if (isConditional && (rich.Inputs is not [] || hasActions))
            levels.Add((rich, 2500, StructureMargin));
        if (isConditional && rich.Inputs is not null)
            levels.Add((rich with { Inputs = null }, 2500, WanderingMargin));

        (SpecifiedModel? best, double least) = (null, double.PositiveInfinity);
        foreach ((PartSpecification part, int iterations, double margin) in levels)
        {
            SpecifiedModel model = Build(place(part) with { Proposal = new() { Kind = "none" } }, units);
            double loss = fit(model, iterations);
            if (best is null || loss < least - margin * part.Covariance!.RowCount)
                (best, least) = (model, loss);
        }

        return best!;
    }

    /// <summary>Trains the proposal, allows for errors that persist, and drops the proposal if the filter does as well without.</summary>
    private SpecifiedModel FitForTracking(SpecifiedModel likeliest, ModelSpecification linear)
    {
        SpecifiedModel WithProposal(SpecifiedModel model, Func<ProposalSpecification, ProposalSpecification> change) =>
            Build(model.Specification with { Proposal = change(likeliest.Specification.Proposal) }, units).Adopt(model);

        SpecifiedModel guided = WithProposal(likeliest, proposal => proposal);
        // Memories come only from filtering, so a recurrent method's proposal waits for end-to-end training.
        if (likeliest.Proposal is not null && likeliest.Recurrence is null)
        {
            SpecifiedModel undefended = WithProposal(likeliest, proposal => proposal with { Defensive = 0 });
            Workshop.FitProposals(undefended, 1500);
            guided.Adopt(undefended);
        }

        SpecifiedModel bootstrap = likeliest.Proposal is null ? likeliest : WithProposal(guided, proposal => proposal with { Kind = "initial" });
        if (Calibration.Persistence(likeliest, Workshop.Training) is var guess and not (1, 1))
            bootstrap = Calibration.Run(MayFallBack ? Sturdier(bootstrap, linear, guess) : bootstrap, Score, guess);

        // After calibration the trained proposal fits another model, so a method that must have one starts it afresh.
        SpecifiedModel calibrated = MayFallBack ? bootstrap : WithProposal(bootstrap, proposal => proposal);
        return Score(guided) < Score(calibrated) - (MayFallBack ? Margin : 0) ? guided : calibrated;
    }

    /// <summary>
    /// Errors that persist hold few independent samples, too few to learn a shape from. Those of the process add up to a
    /// Gaussian drift anyway; of the measurement's, only the tails matter.
    /// </summary>
    private SpecifiedModel Sturdier(SpecifiedModel model, ModelSpecification linear, (double Process, double Measurement) persistence)
    {
        if (persistence.Process > 1 && model.Specification.Dynamics is { Flows.Count: > 0 } dynamics)
        {
            SpecifiedModel refitted = ChooseDynamics(linear, dynamics with { Flows = [] });
            model = Build(model.Specification with { Dynamics = refitted.Specification.Dynamics }, units).Adopt(model).Adopt(refitted, "dynamics.");
        }

        if (persistence.Measurement > 1 && model.Specification.Measurement is { Flows.Count: > 0 } measurement)
        {
            SpecifiedModel refitted = ChooseMeasurement(linear, measurement with { Flows = [new("tails")] });
            model = Build(model.Specification with { Measurement = refitted.Specification.Measurement }, units).Adopt(model).Adopt(refitted, "measurement.");
        }

        return model;
    }
}
