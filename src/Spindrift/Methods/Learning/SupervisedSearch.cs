namespace Spindrift;

/// <summary>
/// Learning with true states: a linear-Gaussian start, the best-validating dynamics and measurement on top of it, a
/// proposal for them, noise scaled for tracking, and last the whole filter end to end.
/// </summary>
internal sealed class SupervisedSearch(Workshop workshop, ModelSpecification names, LearningOptions options) : Search(workshop, names, options)
{
    // Held-out log-density a row and dimension that earns a part more structure, and a network the wandering states.
    private const double StructureMargin = 0.01, WanderingMargin = 0.1;

    private Units units = null!;

    public override void Run()
    {
        ModelSpecification linear = FitLinear();
        if (Options.Method == Method.Kalman)
            return;

        ModelSpecification full = Recipe.Apply(Options.Method ?? Method.NfDpf, linear);
        SpecifiedModel dynamics = ChoosePart(linear, full.Dynamics, linear.Dynamics, part => linear with { Dynamics = part }, Workshop.FitDynamics);
        SpecifiedModel measurement = ChoosePart(linear, full.Measurement, linear.Measurement, part => linear with { Measurement = part }, Workshop.FitMeasurement);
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
        model = ChooseProposal(model);
        Calibration.Run(model, JudgeOf(Workshop.Training), HeldOut);
        Settle(model);
        Workshop.FitEndToEnd(model, Loss.StateLikelihood, learningRate: 0.002, usualIterations: 160, () => HeldOut.Score(model));
        Settle(model);
    }

    /// <summary>Without the parts that only a filter can train: a memory, or a score.</summary>
    private static PartSpecification RowByRow(PartSpecification part) => part with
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
            if (HeldOut.Score(withChanges) < HeldOut.Score(Best) - 0.05)
                (Best, units, Workshop.Training, Workshop.HeldOut) = (withChanges, widerUnits, training, heldOut);
        }

        Baseline = Best;
        return Best.Specification with { Method = null };
    }

    private (SpecifiedModel Model, Units Units) FitKalman(Corpus training, Corpus heldOut, ModelSpecification columns)
    {
        Units scaling = Survey.UnitsOf(training, columns);
        SpecifiedModel model = Build(new LinearStart(training, heldOut, columns, scaling).Fit() with { Method = Method.Kalman }, scaling);
        Calibration.Run(model, JudgeOf(training), HeldOut);
        return (model, scaling);
    }

    /// <summary>Fits one part at growing levels of freedom, and returns a model that holds the simplest good one.</summary>
    private SpecifiedModel ChoosePart(
        ModelSpecification linear, PartSpecification recipe, PartSpecification plain,
        Func<PartSpecification, ModelSpecification> place, Func<SpecifiedModel, int, double> fit)
    {
        PartSpecification rich = RowByRow(recipe);
        PartSpecification unconditional = rich with { Hidden = null, Flows = [.. rich.Flows.Select(flow => flow with { Given = [] })] };
        List<(PartSpecification Part, int Iterations, double Margin)> levels = [];
        if (MayFallBack)
            levels.Add((plain, 0, 0));
        levels.Add((unconditional, unconditional.Flows.Count > 0 ? 1000 : 0, StructureMargin));
        if (rich.Inputs is not [] || (plain == linear.Dynamics && linear.Columns.Actions.Count > 0))
            levels.Add((rich, 2500, StructureMargin));
        if (rich.Inputs is not null)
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

    private SpecifiedModel ChooseProposal(SpecifiedModel model)
    {
        ModelSpecification full = model.Specification;
        if (model.Proposal is null)
            return model;
        // Memories come only from filtering, so a recurrent method's proposal waits for end-to-end training.
        if (full.Memory is null)
        {
            SpecifiedModel undefended = Build(full with { Proposal = full.Proposal with { Defensive = 0 } }, units).Adopt(model);
            Workshop.FitProposals(undefended, 1500);
            model.Adopt(undefended);
        }

        if (!MayFallBack)
            return model;
        SpecifiedModel bootstrap = Build(full with { Proposal = full.Proposal with { Kind = "initial" } }, units).Adopt(model);
        return HeldOut.Score(model) < HeldOut.Score(bootstrap) - Margin ? model : bootstrap;
    }
}
