using System.Text.Json.Nodes;

namespace Spindrift.IO;

/// <summary>Shows what validation found: the held-out figures, and what each candidate added.</summary>
internal static class ValidationTable
{
    /// <summary>Null where no rows were held out.</summary>
    public static JsonObject? HeldOut(LearningResult result)
    {
        if (result.Validation is not { IsHeldOut: true } validation)
            return null;
        JsonObject json = Figures(validation.Accuracy, result.Model)!;
        json["from_truth"] = validation.Unseen is not [];
        json["free_run"] = FreeRun(validation.FreeRun);
        json["kalman"] = Figures(validation.Kalman, result.Model);
        json["locator"] = Figures(validation.Locator, result.Model);
        return json;
    }

    public static JsonArray Candidates(LearningResult run) => new([.. run.Validation.Candidates.Select(each => new JsonObject
    {
        ["name"] = each.Name,
        ["kept"] = each.IsKept,
        ["gain"] = each.Gain,
        ["before"] = Figures(each.Before.All, run.Model),
        ["after"] = Figures(each.After.All, run.Model),
        ["free_run"] = FreeRun(each.After.FreeRun),
    })]);

    public static string[] Header(LearningResult result) =>
    [
        "candidate", result.Validation.Accuracy.Scored > 0 ? "RMSE before" : "log-lik. before", "after",
        .. result.Validation.FreeRun is null ? [] : (string[])["free run before", "after"],
        "gain", "kept",
    ];

    public static IEnumerable<string[]> Rows(LearningResult result) => result.Validation.Candidates.Select(candidate => (string[])
    [
        candidate.Name,
        .. new[] { candidate.Before.All, candidate.After.All }.Select(Headline),
        .. result.Validation.FreeRun is null ? [] : new[] { candidate.Before.FreeRun, candidate.After.FreeRun }.Select(Headline),
        UserText.Figure(candidate.Gain, "F3"),
        candidate.IsKept ? "yes" : IsScreened(candidate, result) ? "no*" : "no",
    ]);

    public static string? Footnote(LearningResult result) =>
        result.Validation.Candidates.Any(candidate => IsScreened(candidate, result)) ? "* Scored on the first fold only." : null;

    private static bool IsScreened(CandidateResult candidate, LearningResult result) =>
        !candidate.IsKept && candidate.Fits.Length < result.Validation.Candidates.Max(each => each.Fits.Length);

    private static string Headline(Accuracy? accuracy) => UserText.Figure(accuracy?.Headline ?? double.NaN, "G4");

    private static JsonObject? FreeRun(Accuracy? run) =>
        run is { Scored: > 0 } ? new() { ["rmse"] = run.Rmse, ["coverage90"] = run.Coverage } : null;

    private static JsonObject? Figures(Accuracy? accuracy, SpecifiedModel model) => accuracy is null ? null : new()
    {
        ["rmse"] = accuracy.Scored > 0 ? accuracy.Rmse : null,
        ["rmse_by_state"] = accuracy.Scored == 0 ? null : new JsonObject(accuracy.ScoredStates.Select(state =>
            KeyValuePair.Create(model.Columns.States[state], (JsonNode?)accuracy.RmseOf(state)))),
        ["coverage90"] = accuracy.Scored > 0 ? accuracy.Coverage : null,
        ["log_likelihood_per_step"] = model.Measurement.IsNormalised ? accuracy.LogLikelihood / accuracy.Steps : null,
        ["steps"] = accuracy.Steps,
    };
}
