using System.CommandLine;
using Spindrift.Options;

namespace Spindrift.Native;

/// <summary>The library's jobs, run from the tool's words, with their tables written to memory.</summary>
internal static unsafe class Jobs
{
    private static readonly Command
        Training = Takes("train", [LearnerOptions.Method, .. LearnerOptions.All], LearnerOptions.Data),
        Filtering = Takes("filter", FilteringOptions.All, InferenceOptions.Data),
        Smoothing = Takes("smooth", SmoothingOptions.All, InferenceOptions.Data),
        Forecasting = Takes("forecast", ForecastingOptions.All, InferenceOptions.Data),
        Simulating = Takes("simulate", SimulationOptions.All),
        Tracking = Takes("tracker", InferenceOptions.ForFilter);

    public static (OpenModel Model, bool WasStopped) Train(Call call)
    {
        LearningRequest request = LearnerOptions.Request(call.Parse(Training));
        if (call.Specification is not null)
        {
            request = request.Specification is null
                ? request with { Specification = Specification.Parse(Boundary.Text(call.Specification)) }
                : throw UserText.Error("There are two specifications. Leave out --model, or the text.");
        }
        TrainingRun run = call.Run((context, progress) =>
            (request with { Options = request.Options with { Progress = progress } }).Read(Team.Alone, context).Train(context));
        return (new(run, [.. request.Data.Select(source => source.Name)]), run.Result.WasCancelled);
    }

    public static ResultTable Filter(OpenModel model, Call call)
    {
        Arguments given = call.Parse(Filtering);
        bool hasCloud = HasCloud(given);
        FilterJob Job(bool forReport) => FilteringOptions.Job(given, model.Copy(), hasCloud && !forReport, forReport);
        return call.Run((context, _) =>
        {
            (MemoryWriter table, MemoryWriter? cloud) = (new(), hasCloud ? new() : null);
            TrackingRun run = Job(forReport: false).Run(table, cloud, context);
            ResultTable result = table.ToResult(run.Scores.ToJson, context, again => Job(true).Run(null, null, again).Report());
            if (cloud is not null)
                result.Parts["cloud"] = cloud.ToTable("the cloud");
            return result;
        });
    }

    public static ResultTable Smooth(OpenModel model, Call call)
    {
        Arguments given = call.Parse(Smoothing);
        (bool hasCloud, bool hasPaths) = (HasCloud(given), given.Get(SmoothingOptions.Paths) is not null);
        SmoothJob Job(bool forReport) => SmoothingOptions.Job(given, model.Copy(), hasCloud, hasPaths, forReport);
        return call.Run((context, _) =>
        {
            SmoothingRun run = Job(forReport: false).Run(context);
            var table = new MemoryWriter();
            ResultTable result =
                table.ToResult(run.Finish(table).Scores.ToJson, context, again => Job(true).Run(again).Finish(null).Report());
            if (hasCloud)
                result.Parts["cloud"] = MemoryWriter.Of(run.WriteClouds).ToTable("the cloud");
            if (hasPaths)
                result.Parts["paths"] = MemoryWriter.Of(run.WritePaths).ToTable("the paths");
            return result;
        });
    }

    public static ResultTable Forecast(OpenModel model, Call call)
    {
        Arguments given = call.Parse(Forecasting);
        return call.Run((context, _) =>
        {
            ForecastRun run = ForecastingOptions.Job(given, model.Copy()).Run(context);
            return MemoryWriter.Of(run.Write).ToResult(run.ToJson, context, _ => run.Report());
        });
    }

    public static MemoryTable Simulate(OpenModel model, Call call)
    {
        Arguments given = call.Parse(Simulating);
        return call.Run((context, _) =>
        {
            SimulateJob job = SimulationOptions.Job(given, model.Copy());
            Columns names = SimulationOptions.Names(given, job.Model);
            return MemoryWriter.Of(table => SequenceWriter.WriteTable(table, job.Run(context), names)).ToTable("the simulation");
        });
    }

    public static OpenTracker Track(OpenModel model, Call call) =>
        new(model.Copy(), InferenceOptions.Filtering(call.Parse(Tracking)));

    private static bool HasCloud(Arguments given) => given.Get(PosteriorOptions.CloudAt) is [_, ..];

    private static Command Takes(string name, Option[] options, Argument? data = null)
    {
        var command = new Command(name);
        Array.ForEach(options, command.Add);
        if (data is not null)
            command.Add(data);
        return command;
    }
}
