using System.Text.Json.Nodes;

namespace Spindrift.Native;

/// <summary>A tracker that gives the numbers of the tool's first sequence, and puts its faults into words as they come.</summary>
internal sealed unsafe class OpenTracker : IResult
{
    private readonly SpecifiedModel model;
    private readonly Tracker tracker;
    private readonly MissingCodes codes;
    private readonly Diagnostics diagnostics;
    private readonly WarningLog warnings = [];
    private readonly double[] readings;
    private readonly Lock stepping = new();

    public OpenTracker(SpecifiedModel model, FilterOptions options)
    {
        if (model.Encoder is not null)
            throw UserText.Error("The model reads images, which this tracker cannot be given. Filter a table of them.");
        (this.model, tracker) = (model, model.Track(Pieces.Options(options, 0, 0, isAlone: true)));
        (codes, diagnostics, readings) = (new(model.Columns), new(model, warnings.Add), new double[model.ObservationSize]);
    }

    public IReadOnlyCollection<string> Warnings => warnings;

    public void Step(
        double* observation, nuint observations, double* action, nuint actions, double interval, StepEstimate* result)
    {
        // No observation at all is a prediction step.
        ReadOnlySpan<double> given = observations == 0 ? default : Boundary.Exactly(readings.Length, observation, observations);
        ReadOnlySpan<double> inputs = Boundary.Exactly(model.Columns.Actions.Count, action, actions);
        if (result->States != (nuint)model.ReportedStates)
            throw new CallException($"The estimate has room for {result->States} states. Give {model.ReportedStates}.");
        lock (stepping)
        {
            for (int column = 0; column < given.Length; column++)
                readings[column] = codes.IsCode(column, given[column]) ? double.NaN : given[column];
            Estimate estimate = tracker.Step(readings.AsSpan(0, given.Length), inputs, interval);
            diagnostics.Add(estimate.Health, tracker.Steps - 1, static step => $"step {step}");
            diagnostics.WarnOfDoubts();
            result->Take(estimate);
            result->Warnings = warnings.Count;
        }
    }

    public void SetTime(double time)
    {
        lock (stepping)
        {
            Sequence.CheckTime(tracker.Steps, time);
            tracker.NextTime = time;
        }
    }

    public void Reset(double* state, nuint states)
    {
        lock (stepping)
            tracker.Reset(states == 0 ? default : Boundary.Exactly(model.ReportedStates, state, states));
    }

    public JsonObject Summary()
    {
        lock (stepping)
        {
            return new()
            {
                ["steps"] = tracker.Steps,
                ["ignored_observations"] = diagnostics.IgnoredObservations,
                ["restarts"] = diagnostics.Restarts,
                ["lost_steps"] = diagnostics.LostSteps,
                ["warnings"] = JsonText.List(warnings),
            };
        }
    }

    public Page Report(JobContext context) => throw new CallException("A tracker has no report. Filter a table for one.");
}
