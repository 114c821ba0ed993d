using System.Globalization;

namespace Spindrift;

/// <summary>Says in plain words what a search chose, how well it does, and what to watch for.</summary>
internal sealed class LearningReport(Search search, ValidationResult validation, IReadOnlyList<TrainingResult> stages)
{
    private Accuracy Accuracy => validation.Accuracy;

    public string Summary
    {
        get
        {
            string comparison = string.Join(" and ", Rivals()) is [_, ..] rivals ? $", against {rivals}" : "";
            string rows = validation.IsHeldOut ? "Held-out" : "Training";
            string measure = HasTruth(Accuracy) ? "RMSE" : "log-likelihood per step";
            string traits = search.Best.Description ?? string.Join(", ", Traits(search.Best.Specification));
            string run = validation.FreeRun is { Scored: > 0 } free ? $" Free-run RMSE {Figure(free)}." : "";
            return $"Chose {traits}. {rows} {measure} {Figure(Accuracy)}{comparison}.{run}{search.Remark}";
        }
    }

    public IEnumerable<string> Warnings()
    {
        if (stages.Sum(stage => stage.SkippedUpdates) is > 0 and var skipped)
        {
            yield return $"{skipped} of {stages.Sum(stage => stage.History.Count - 1)} updates were skipped because their "
                + "gradient was not finite. If that is many, look for extreme values in the data.";
        }

        // A user wrote the parameters of a given model. The learner's own are many, and held-out data has judged them.
        IEnumerable<string> ofTraining = search is SpecifiedSearch or EquationSearch
            ? stages.SelectMany(stage => stage.Warnings.Where(warning => warning != TrainingWarnings.Skipping(stage)))
            : stages.Select(TrainingWarnings.Divergence).OfType<string>();
        foreach (string warning in ofTraining.Distinct())
            yield return warning;
        if (stages.Sum(stage => stage.UnconvergedTransports) is > 0 and var unconverged)
            yield return $"Transport resampling stopped short of its tolerance at {unconverged} steps. Use --resampler soft.";
        if (HasTruth(Accuracy) && Accuracy.Coverage < 0.7)
        {
            yield return $"The 90% bands held only {100 * Accuracy.Coverage:F0}% of the true states. "
                + "The model is surer than it should be: treat its bands as too narrow, or train on more varied data.";
        }

        if (validation.FreeRun is { Scored: > 0, Coverage: < 0.7 } run)
        {
            yield return $"In a free run the 90% bands held only {100 * run.Coverage:F0}% of the readings. "
                + "Treat the bands of long forecasts as too narrow, or train on more varied data.";
        }

        if (search is CandidateSearch && search.Best.Specification.Method == Method.Kalman
            && Stability.Radius(search.Best.Describe().Dynamics.Matrix!) is > 1.0001 and var radius)
        {
            yield return FormattableString.Invariant($"The learned dynamics grow by {100 * (radius - 1):G2}% a step, ")
                + "as the data does. Long forecasts and gaps will explode, so keep them short.";
        }

        if (HasTruth(Accuracy) && validation.Unseen is [_, ..] unseen)
        {
            yield return $"No reading shows {string.Join(", ", unseen)}, so the error grows for as long as a run lasts, and a "
                + "sensor that drifts makes the bands too narrow. The held-out figures are for short runs from the true first "
                + "state. Filter with --start-from-truth.";
        }

        if (!validation.IsHeldOut && search is CandidateSearch)
        {
            yield return "There was too little data to hold any out, so the model was judged on the rows that it learned from. "
                + "Expect worse on new data, or give more.";
        }
    }

    private IEnumerable<string> Rivals()
    {
        if (validation.Kalman is { } kalman && search.Best.Specification is not { Method: Method.Kalman, Locator: null })
            yield return $"{Figure(kalman)} for a tuned Kalman filter";
        if (validation.Locator is { } locator)
            yield return $"{Figure(locator)} for the locator alone{(locator.Steps < Accuracy.Steps ? " on the first fold" : "")}";
    }

    private static bool HasTruth(Accuracy accuracy) => accuracy.ScoredStates.Length > 0;

    private static string Figure(Accuracy accuracy) => accuracy.Headline.ToString("G4", CultureInfo.InvariantCulture);

    private static IEnumerable<string> Traits(ModelSpecification model)
    {
        if (model is { Method: Method.Kalman, Images: null })
        {
            yield return "a linear-Gaussian model, filtered exactly";
        }
        else
        {
            yield return $"{model.Method?.Name() ?? "the given model"}: {Describe(model.Dynamics, "dynamics")}";
            yield return Describe(model.Measurement, "measurement");
        }

        if (model.Columns.States.Count(Intake.IsLatent) is > 0 and var latent)
            yield return $"{latent} latent {(latent == 1 ? "state" : "states")}";
        if (model.Filter == FilterKind.Gaussian)
            yield return "Gaussian filter";
        if (model.Proposal is { Flows.Count: > 0, Kind: not ("none" or "initial") })
            yield return "learned proposal";
        if (model.Persistence > 1)
            yield return $"measurement errors that last about {model.Persistence:F0} steps";
        if (model.HiddenStates.Count > 0)
            yield return $"with hidden states ({string.Join(", ", model.HiddenStates)})";
        if (model.Locator is { Share: var share })
            yield return share == 0 ? "a locator to start from" : $"a locator with {100 * share:F0}% of the estimate";
        if (model.Images is not null)
            yield return $"frames through the {model.Images.Encoder.Replace("light", "light encoder")}";
    }

    private static string Describe(PartSpecification part, string name)
    {
        string kind = part.Layers is not null && part.Kind == "linear" ? "neural" : part.Kind;
        string words = part.Equations is null
            ? $"{kind} {name}"
            : $"{name} by equations{(part.Layers is null ? "" : " and a network")}";
        return part.Flows.Count > 0 ? $"{words} with flow noise" : words;
    }
}
