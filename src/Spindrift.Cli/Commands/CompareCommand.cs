using System.CommandLine;
using System.Text.Json.Nodes;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>Trains every method on the same data, and scores each on a part that none of them saw.</summary>
internal sealed class CompareCommand : Verb
{
    private static readonly Option<string[]> Methods =
        Common.Names("--method", $"The methods to run; by default all of {string.Join(", ", MethodNames.All)}.");

    private static readonly Option<string> Out = Common.Text("--out", "CSV", "Also write the table to this file.");

    private static readonly (string Key, string Heading, string Format, Func<MethodResult, double> Of)[] Figures =
    [
        ("rmse", "RMSE", "G4", row => row.Rmse),
        ("coverage90", "in 90% band", "0.0%", row => row.Coverage),
        ("log_likelihood_per_step", "log-lik/step", "F3", row => row.LogLikelihoodPerStep),
        ("mean_ess", "ESS", "F0", row => row.MeanEffectiveSize),
        ("seconds", "training s", "F1", row => row.Seconds),
    ];

    public CompareCommand() : base(
        "compare", "Train every method and a Kalman filter on one split, and score them in one table.",
        "log.csv --obs gps_x,gps_y --state x,y --method nf-dpf,aesmc,kalman --report methods.html")
    {
        Add(LearnerOptions.Data);
        Takes([Methods, Out, Common.StartFromTruth, Common.Report, Common.Json, Common.Mpi, .. LearnerOptions.All]);
    }

    public override void Run(Invocation call)
    {
        Method[] methods = [.. (DataOptions.Given(call, Methods) ?? MethodNames.All)
            .Select(name => MethodNames.Parse(name.ToLowerInvariant())).Distinct()];
        if (call.Team.Leads)
            Outputs.Check(LearnerOptions.Inputs(call), call.Get(Out), call.Get(Common.Report));
        var filtering =
            new FilterOptions { Seed = call.Seed, Threads = call.Threads, StartFromTruth = call.Get(Common.StartFromTruth) };
        var comparison = new Comparison(LearnerOptions.Request(call).Read(Team.Alone, call.Context), filtering);
        List<MethodResult> rows = RunAll(call, comparison, methods);
        if (rows.TrueForAll(row => row.Refusal is not null))
            throw UserText.Error(rows[0].Refusal!);

        bool hasTruth = rows.Exists(row => double.IsFinite(row.Rmse));
        double Rank(MethodResult row) => hasTruth ? row.Rmse : -row.LogLikelihoodPerStep;
        rows = [.. rows.OrderBy(row => double.IsNaN(Rank(row))).ThenBy(Rank)];
        long steps = comparison.Test.Sum(sequence => (long)sequence.Length);
        string caption = $"Scored on {UserText.Count(steps, "step")} that neither training nor early stopping saw; "
            + $"best {(hasTruth ? "RMSE" : "log-likelihood")} first.";
        var shown = Array.FindAll(Figures, figure => rows.Exists(row => double.IsFinite(figure.Of(row))));
        string[] header = ["method", .. shown.Select(figure => figure.Heading), ""];
        string[][] cells = [.. rows.Select(row =>
            (string[])[row.Method.Name(), .. shown.Select(figure => UserText.Figure(figure.Of(row), figure.Format)),
                row.Refusal ?? ""])];

        // The process that ran the best method draws the report.
        bool draws = call.Get(Common.Report) is not null && rows.First(row => row.Refusal is null).Detail is not null;
        string? page = call.Team.Share(draws
            ? Reports.Comparing(call.Get(LearnerOptions.Data), caption, header, cells, rows, call.Warnings).ToHtml()
            : null);
        if (!call.Team.Leads)
            return;

        if (call.Get(Out) is { } path)
            Outputs.Write(path, table => Write(table, rows));
        if (call.Get(Common.Report) is { } reportPath)
            AtomicFile.WriteText(reportPath, writer => writer.Write(page));
        if (call.WantsJson)
        {
            call.Terminal.Print(ToJson(rows, steps, call.Warnings));
        }
        else
        {
            call.Terminal.Print(header, cells);
            call.Terminal.Print(caption);
        }
    }

    private static List<MethodResult> RunAll(Invocation call, Comparison comparison, Method[] methods)
    {
        var own = new MethodResult?[methods.Length];
        try
        {
            foreach ((int index, Method method) in methods.Index().Where(each => call.Team.Owns(each.Index)))
            {
                string prefix = $"{method.Name()} ({index + 1}/{methods.Length}): ";
                own[index] = comparison.Run(method, call.Terminal.Progress(prefix), call.Cancellation);
            }
        }
        catch (OperationCanceledException)
        {
            // What has finished, here or in another process, is still worth a table.
        }

        List<MethodResult> rows = [.. own.Select(row => call.Team.Share(row)).OfType<MethodResult>()];
        if (rows.Count < methods.Length)
        {
            if (rows.TrueForAll(row => row.Refusal is not null))
                throw new OperationCanceledException();
            call.Warnings.Add($"interrupted, so only {rows.Count} of the {methods.Length} methods ran.");
        }

        // A warning about the data is the same for every method, and is given once.
        var warnings = from row in rows
                       from warning in row.Warnings
                       group row.Method.Name() by warning;
        int trained = rows.Count(row => row.Refusal is null);
        call.Warnings.Add(warnings.Select(warned =>
            $"in training{(warned.Count() == trained ? "" : " " + string.Join(", ", warned))}: {warned.Key}"));
        call.Warnings.Add(rows.SelectMany(row => row.Faults.Select(fault => $"{row.Method.Name()}: {fault}")));
        return rows;
    }

    private static JsonObject ToJson(List<MethodResult> rows, long steps, IEnumerable<string> warnings) => new()
    {
        ["test_steps"] = steps,
        ["best"] = rows[0].Method.Name(),
        ["methods"] = new JsonObject(rows.Select(row => KeyValuePair.Create(row.Method.Name(), (JsonNode?)new JsonObject(
            [.. Figures.Select(figure => KeyValuePair.Create(figure.Key, (JsonNode?)figure.Of(row))),
                new("refusal", row.Refusal)])))),
        ["warnings"] = JsonText.List(warnings),
    };

    private static void Write(TableWriter csv, List<MethodResult> rows)
    {
        csv.WriteHeader(["method", .. Figures.Select(figure => figure.Key), "refusal"]);
        foreach (MethodResult row in rows)
        {
            csv.Write(row.Method.Name());
            csv.Write([.. Figures.Select(figure => figure.Of(row))]);
            csv.Write(row.Refusal);
            csv.EndRow();
        }
    }
}
