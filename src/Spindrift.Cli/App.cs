using System.CommandLine;
using System.CommandLine.Help;
using Spindrift.IO;
using Spindrift.Mpi;

namespace Spindrift.Cli;

/// <summary>The tool: finds the command, runs it, and turns whatever goes wrong into one line and an exit status.</summary>
internal static class App
{
    public const int Done = 0, Failed = 1, BadInput = 2, Interrupted = 130;

    private static Verb[] Verbs() =>
    [
        new DemoCommand(),
        new TrainCommand(),
        new FilterCommand(),
        new SmoothCommand(),
        new ForecastCommand(),
        new SimulateCommand(),
        new SampleCommand(),
        new CompareCommand(),
        new InspectCommand(),
        new ReproduceCommand(),
    ];

    public static int Run(IReadOnlyList<string> arguments, Terminal terminal, CancellationToken cancellation = default)
    {
        // MPI starts before the arguments are parsed, so that even a mistake in them is told only once.
        MpiTeam? team = null;
        Ending ending = Attempt(() =>
        {
            team = arguments.TakeWhile(word => word != "--").Contains(Common.Mpi.Name) ? MpiTeam.Join() : null;
            terminal = team is { Leads: false } ? Terminal.Silent() : terminal;
            int status = Dispatch(arguments, terminal, team ?? Team.Alone, cancellation);
            terminal.Output.Flush();
            return status;
        });
        using (team)
        {
            ending = team?.Leave(ending) ?? ending;
            terminal.End(ending.Message);
            return ending.Status;
        }
    }

    private static Ending Attempt(Func<int> work)
    {
        try
        {
            return new(work());
        }
        catch (IOException error) when (OutputPipe.IsClosed(error))
        {
            return new(Done);
        }
        catch (Exception error)
        {
            (FailureKind kind, string? message) = Failure.Of(error);
            int status = kind switch { FailureKind.BadInput => BadInput, FailureKind.Stopped => Interrupted, _ => Failed };
            return new(status, message);
        }
    }

    private static int Dispatch(IReadOnlyList<string> arguments, Terminal terminal, Team team, CancellationToken cancellation)
    {
        var root = new Command("spindrift", "Learns a state-space model from sequences, and tracks its hidden state.")
        {
            new HelpOption(),
            new VersionOption(),
        };
        foreach (Verb each in Verbs())
            root.Subcommands.Add(each);

        ParseResult parsed = Arguments.Parse(root, arguments.Count == 0 ? ["--help"] : arguments);
        var verb = parsed.CommandResult.Command as Verb;
        if (Usage.Problem(parsed) is { } problem)
            throw UserText.Error($"{problem} See `spindrift {(verb is null ? "" : verb.Name + " ")}--help`.");
        if (verb is null || parsed.Action is not null)
        {
            parsed.Invoke(new() { Output = terminal.Output, Error = terminal.Output, EnableDefaultExceptionHandler = false });
            if (verb is not null)
                terminal.Output.WriteLine($"Example:\n  spindrift {verb.Name} {verb.Example}");
            return Done;
        }

        verb.Run(new(parsed, terminal, team, cancellation));
        return cancellation.IsCancellationRequested ? Interrupted : Done;
    }
}
