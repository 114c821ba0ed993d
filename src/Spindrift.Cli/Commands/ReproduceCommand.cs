using System.CommandLine;
using Spindrift.Experiments;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>Runs one of the paper's experiments, or one of ours, over methods and seeds.</summary>
internal sealed class ReproduceCommand : Verb
{
    private readonly Argument<string> task = new("TASK")
    {
        Description = string.Join("\n", Catalogue.Offers.Select(offer => $"{offer.Name}: {offer.Purpose}")),
    };

    private readonly Option<string[]> methods = Common.Names("--method", "The table's rows: one method, several, or all.");
    private readonly Option<int?> seeds =
        Common.Count("--seeds", "Runs of each method, from --seed on; 1 by default.", 1, 10_000);
    private readonly Option<string> folder =
        Common.Text("--out", "DIR", "Keeps runs, tables and figures. Finished runs are reused.");
    private readonly ReproduceSettings settings = new();

    public ReproduceCommand() : base(
        "reproduce", "Run an experiment and set the paper's figures beside the results.",
        "lgssm --dim 2 --method all --out results")
    {
        Add(task);
        Takes([methods, seeds, folder, .. settings.Options, Common.Seed, Common.Threads, Common.Mpi, Common.Json]);
    }

    public override void Run(Invocation call)
    {
        string known = string.Join(", ", Catalogue.Offers.Select(offer => offer.Name));
        Offer offer = Catalogue.Offers.FirstOrDefault(offer => offer.Name == call.Get(task))
            ?? throw UserText.Error($"There is no task {UserText.Quote(call.Get(task))}. Use one of {known}.");
        Experiment experiment = offer.Create(settings.Read(call, offer));
        Terminal terminal = call.Terminal;
        Results results = new Sweep(experiment)
        {
            Methods = call.Get(methods) ?? [],
            Seeds = call.Get(seeds) ?? 1,
            FirstSeed = call.Seed,
            Threads = call.Threads,
            Team = call.Team,
            Folder = call.Get(folder),
            Starting = (run, isDone) =>
                terminal.Note($"{experiment.Name}, {run.Name}, seed {run.Seed}{(isDone ? ": already done" : "")}"),
            Progress = now => terminal.Status($"{now.Stage} {now.Iteration}/{now.Iterations}, loss {UserText.Figure(now.Loss)}"),
        }.Perform(call.Cancellation);

        if (call.WantsJson)
        {
            terminal.Print(Report.Json(results));
            return;
        }

        string[][] table = Report.Table(results);
        terminal.Print(experiment.Title);
        terminal.Print(table[0], table[1..]);
        terminal.Print(Report.Legend);
    }
}
