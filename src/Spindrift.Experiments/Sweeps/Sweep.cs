using Spindrift.IO;

namespace Spindrift.Experiments;

/// <summary>
/// Runs an experiment's methods over seeds. With a folder, a sweep that was interrupted continues where it stopped.
/// </summary>
internal sealed record Sweep(Experiment Experiment)
{
    /// <summary>Names, or "all". Empty takes the experiment's usual ones.</summary>
    public IReadOnlyList<string> Methods { get; init; } = [];

    public int Seeds { get; init; } = 1;

    public ulong FirstSeed { get; init; }

    public int Threads { get; init; }

    /// <summary>Where runs, tables and figures go. Without it nothing is written.</summary>
    public string? Folder { get; init; }

    /// <summary>Process r takes every Size-th run, from the r-th. All get the results, and the first writes the tables.</summary>
    public Team Team { get; init; } = Team.Alone;

    /// <summary>Called as each run starts, with whether it was found already finished.</summary>
    public Action<Run, bool>? Starting { get; init; }

    public Action<TrainingProgress>? Progress { get; init; }

    private RunStore? Store => Folder is null ? null : new(Folder);

    public Results Perform(CancellationToken cancellation = default)
    {
        Run[] runs = Plan();
        Store?.Prepare();
        var outcomes = new Outcome?[runs.Length];
        for (int index = Team.Rank; index < runs.Length; index += Team.Size)
        {
            cancellation.ThrowIfCancellationRequested();
            Run run = runs[index] with { Cancellation = cancellation };
            Outcome? saved = Store?.Find(Experiment, run);
            Starting?.Invoke(run, saved is not null);
            outcomes[index] = saved ?? Measure(run);
        }

        var results = new Results(this, runs.Zip([.. outcomes.Select(outcome => Team.Share(outcome))]));
        if (Folder is not null && Team.Leads)
            Report.Write(results, Folder);
        return results;
    }

    /// <summary>The runs that the folder already holds.</summary>
    public Results Finished() => new(this, Plan().Select(run => (run, Store?.Find(Experiment, run))));

    // Seed by seed, so that a sweep cut short has every method's row.
    private Run[] Plan()
    {
        if (Seeds < 1)
            throw new InputException("--seeds must be at least 1.");
        IReadOnlyList<string> methods = Methods.Count == 0 ? Experiment.UsualMethods
            : Methods.Contains("all") ? Experiment.Methods
            : Methods;
        if (Methods.Except([.. Experiment.Methods, "all"]).FirstOrDefault() is { } unknown)
        {
            throw new InputException(
                $"{Experiment.Name} has no --method '{unknown}'. Use all, or any of {string.Join(", ", Experiment.Methods)}.");
        }

        Run Of(string name, ulong seed) => new(name, seed, Experiment.Settings) { Threads = Threads, Progress = Progress };
        return
        [
            .. Enumerable.Range(0, Seeds)
                .SelectMany(seed => methods.Distinct().Select(name => Of(name, FirstSeed + (ulong)seed))),
            .. Experiment.References.Select(name => Of(name, 0)),
        ];
    }

    private Outcome Measure(Run run)
    {
        var meter = new Meter();
        Outcome outcome = meter.Charge(Experiment.Perform(run));
        run.Cancellation.ThrowIfCancellationRequested();
        Store?.Save(Experiment, run, outcome);
        return outcome;
    }
}
