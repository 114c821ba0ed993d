using System.Text.Json.Nodes;

namespace Spindrift.IO;

/// <summary>Adds up a run's answers, and warns of faults as they come.</summary>
/// <param name="model">The model.</param>
/// <param name="file">The table's name in warnings.</param>
/// <param name="warnings">Takes the warnings.</param>
/// <param name="startsFromTruth">Whether the filter was told to.</param>
internal sealed class Scorecard(SpecifiedModel model, string file, WarningLog warnings, bool startsFromTruth)
{
    private readonly Diagnostics diagnostics = new(model, warnings.Add);
    private long blindStarts;

    public Accuracy Accuracy { get; } = new(model.ReportedStates, model.Angles);

    /// <summary>The time spent on inference alone.</summary>
    public double Seconds { get; set; }

    /// <summary>Null for PFNet, whose measurement is not a density.</summary>
    public double? LogLikelihood => model.Measurement.IsNormalised ? Accuracy.LogLikelihood : null;

    public void Add(Answer answer)
    {
        Accuracy.AddStep(answer.LogLikelihood, answer.EffectiveSize);
        Accuracy.AddTruth(answer.Truth, answer.Band.Mean, answer.Band.Deviation, answer.Band.Lower, answer.Band.Upper);
        if (startsFromTruth && answer.IsStart && answer.Truth?.All(double.IsNaN) != false && blindStarts++ == 0)
            warnings.Add(
                $"{Where(answer)}: there is no true state, so this start, and any like it, is from the initial distribution.");
        Note(answer);
    }

    /// <summary>Warns of a step's faults without scoring it.</summary>
    public void Note(Answer answer) =>
        diagnostics.Add(answer.Health, (self: this, answer), static at => at.self.Where(at.answer));

    public void Finish() => diagnostics.Finish(Accuracy);

    public JsonObject ToJson()
    {
        var json = new JsonObject
        {
            ["steps"] = Accuracy.Steps,
            ["log_likelihood"] = LogLikelihood,
            ["mean_ess"] = Accuracy.MeanEffectiveSize,
            ["seconds"] = Seconds,
        };
        if (Accuracy.ScoredStates is [_, ..] scored)
        {
            json["rmse"] = Accuracy.Rmse;
            json["rmse_by_state"] = ByState(scored, Accuracy.RmseOf);
            json["coverage90"] = Accuracy.Coverage;
            json["coverage90_by_state"] = ByState(scored, Accuracy.CoverageOf);
        }
        (json["ignored_observations"], json["restarts"]) = (diagnostics.IgnoredObservations, diagnostics.Restarts);
        json["lost_steps"] = diagnostics.LostSteps;
        json["warnings"] = JsonText.List(warnings);
        return json;
    }

    public List<string> Lines()
    {
        List<string> lines =
        [
            $"{UserText.Count(Accuracy.Steps, "step")}; "
            + (LogLikelihood is { } total ? $"log-likelihood {UserText.Figure(total, "G7")}; " : "")
            + $"mean effective sample size {UserText.Figure(Accuracy.MeanEffectiveSize, "F0")}.",
        ];
        if (Accuracy.ScoredStates is [_, ..] scored)
        {
            string each = string.Join(
                ", ", scored.Select(state => $"{model.Columns.States[state]} {UserText.Figure(Accuracy.RmseOf(state), "G4")}"));
            lines.Add($"RMSE {UserText.Figure(Accuracy.Rmse, "G4")}{(scored.Length is > 1 and <= 8 ? $" ({each})" : "")}; "
                + $"the 90% bands hold {UserText.Figure(Accuracy.Coverage, "0.0%")} of the true values.");
        }
        return lines;
    }

    private JsonObject ByState(int[] states, Func<int, double> measure) =>
        new(states.Select(state => KeyValuePair.Create(model.Columns.States[state], (JsonNode?)measure(state))));

    private string Where(Answer answer) =>
        (answer.Line > 0 ? $"{file}, line {answer.Line}" : file)
        + $" (step {answer.Step}{(answer.Series is null ? "" : $" of series {UserText.Quote(answer.Series)}")})";
}
