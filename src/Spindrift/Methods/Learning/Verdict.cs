namespace Spindrift;

/// <summary>Says in plain words what a search chose, how well it does, and what to watch for.</summary>
internal sealed class Verdict(Search search, IReadOnlyList<TrainingResult> stages, bool isHeldOut)
{
    private readonly Accuracy accuracy = search.HeldOut.Measure(search.Best);

    public string Summary
    {
        get
        {
            string comparison = search.Baseline is { } baseline && baseline != search.Best
                ? $", against {Figure(search.HeldOut.Measure(baseline))} for a tuned Kalman filter"
                : "";
            string measure = accuracy.ScoredStates.Length > 0 ? "RMSE" : "log-likelihood per step";
            return $"Chose {Describe(search.Best.Specification)}. {(isHeldOut ? "Held-out" : "Training")} {measure} {Figure(accuracy)}{comparison}.";
        }
    }

    public IEnumerable<string> Warnings()
    {
        if (stages.Sum(stage => stage.SkippedUpdates) is > 0 and var skipped)
            yield return $"{skipped} updates were skipped because their gradient was not finite. Look for extreme values in the data.";
        if (stages.Sum(stage => stage.UnconvergedTransports) is > 0 and var unconverged)
            yield return $"Transport resampling stopped short of its tolerance at {unconverged} steps.";
        if (accuracy.ScoredStates.Length > 0 && accuracy.Coverage < 0.7)
            yield return $"The 90% bands held only {100 * accuracy.Coverage:F0}% of the true states. The model is surer than it should be.";
        if (!isHeldOut && search.Baseline is not null)
            yield return "There was too little data to hold any out, so the model was chosen on the rows that it learned from.";
    }

    private static string Figure(Accuracy accuracy) =>
        (accuracy.ScoredStates.Length > 0 ? accuracy.Rmse : accuracy.LogLikelihood / accuracy.Steps).ToString("G4", System.Globalization.CultureInfo.InvariantCulture);

    private static string Describe(ModelSpecification model)
    {
        string hidden = model.HiddenStates.Count > 0 ? $", with hidden states ({string.Join(", ", model.HiddenStates)})" : "";
        if (model is { Method: Method.Kalman, Images: null })
            return $"a linear-Gaussian model{hidden}, filtered exactly";
        string images = model.Images is null ? "" : $", frames through the {model.Images.Encoder.Replace("light", "light encoder")}";
        string proposal = model.Proposal.Flows.Count > 0 && model.Proposal.Kind is not ("none" or "initial") ? ", learned proposal" : "";
        string lasting = model.Persistence > 1 ? $", measurement errors that last about {model.Persistence:F0} steps" : "";
        return $"{model.Method?.Name() ?? "the given model"}: {Describe(model.Dynamics, "dynamics")}, {Describe(model.Measurement, "measurement")}{proposal}{lasting}{hidden}{images}";
    }

    private static string Describe(PartSpecification part, string name) =>
        $"{(part.Layers is not null && part.Kind == "linear" ? "neural" : part.Kind)} {name}{(part.Flows.Count > 0 ? " with flow noise" : "")}";
}
