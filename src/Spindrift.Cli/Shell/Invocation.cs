using System.CommandLine;
using Spindrift.IO;

namespace Spindrift.Cli;

/// <summary>One use of a command: its arguments, where it prints, the processes that share it, and the Ctrl-C signal.</summary>
internal sealed record Invocation(ParseResult Parsed, Terminal Terminal, Team Team, CancellationToken Cancellation)
    : Arguments(Parsed, word => word == "-" ? DataSource.Of(Terminal.Input, StandardInput) : DataSource.At(word))
{
    public const string StandardInput = "standard input";

    public bool WantsJson => Get(Common.Json);

    public WarningLog Warnings => Terminal.Warnings;

    public JobContext Context => new(Warnings, Cancellation);
}
