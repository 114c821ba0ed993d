using System.Text.Json.Nodes;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>Adds up a run's answers, and warns of faults as they come.</summary>
/// <param name="model">The model.</param>
/// <param name="file">The table's name in warnings.</param>
/// <param name="terminal">Takes the warnings.</param>
/// <param name="startsFromTruth">Whether the filter was told to.</param>
internal sealed class Scorecard(SpecifiedModel model, string file, Terminal terminal, bool startsFromTruth)
{
    private const int NamedFaults = 10;

    private long ignored, restarts, unconverged, blindStarts;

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
            terminal.Warn(
                $"{Where(answer)}: there is no true state, so this start, and any like it, is from the initial distribution.");
        if (answer.Fault == Fault.TransportUnconverged)
            unconverged++;
        else if (answer.Fault != Fault.None)
            Name(answer);
    }

    public void Finish()
    {
        if (ignored + restarts > NamedFaults)
        {
            terminal.Warn($"in all, the filter ignored {UserText.Count(ignored, "observation")} and began again "
                + $"{UserText.Count(restarts, "time")}. Check that the data is in the units that the model was trained on.");
        }
        if (unconverged > 0)
            terminal.Warn($"transport stopped short of its tolerance at {UserText.Count(unconverged, "step")}. "
                + "Try --resampler systematic.");
    }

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
        (json["ignored_observations"], json["restarts"]) = (ignored, restarts);
        json["warnings"] = JsonText.List(terminal.Warnings);
        return json;
    }

    public List<string> Lines()
    {
        List<string> lines =
        [
            $"{UserText.Count(Accuracy.Steps, "step")}; "
            + (LogLikelihood is { } total ? $"log-likelihood {Terminal.Figure(total, "G7")}; " : "")
            + $"mean effective sample size {Terminal.Figure(Accuracy.MeanEffectiveSize, "F0")}.",
        ];
        if (Accuracy.ScoredStates is [_, ..] scored)
        {
            string each = string.Join(
                ", ", scored.Select(state => $"{model.Columns.States[state]} {Terminal.Figure(Accuracy.RmseOf(state), "G4")}"));
            lines.Add($"RMSE {Terminal.Figure(Accuracy.Rmse, "G4")}{(scored.Length is > 1 and <= 8 ? $" ({each})" : "")}; "
                + $"the 90% bands hold {Terminal.Figure(Accuracy.Coverage, "0.0%")} of the true values.");
        }
        return lines;
    }

    private JsonObject ByState(int[] states, Func<int, double> measure) =>
        new(states.Select(state => KeyValuePair.Create(model.Columns.States[state], (JsonNode?)measure(state))));

    private void Name(Answer answer)
    {
        bool isIgnored = answer.Fault == Fault.ObservationIgnored;
        (isIgnored ? ref ignored : ref restarts)++;
        if (ignored + restarts <= NamedFaults)
        {
            terminal.Warn($"{Where(answer)}: " + (isIgnored
                ? "the model holds this observation impossible, so it was ignored. Check the value."
                : "the filter lost the state, and began again from the initial distribution."));
        }
    }

    private string Where(Answer answer) =>
        (answer.Line > 0 ? $"{file}, line {answer.Line}" : file)
        + $" (step {answer.Step}{(answer.Series is null ? "" : $" of series {UserText.Quote(answer.Series)}")})";
}
