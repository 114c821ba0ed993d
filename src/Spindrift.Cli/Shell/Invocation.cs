using System.CommandLine;

namespace Spindrift.Cli;

/// <summary>One use of a command: its arguments, where it prints, the processes that share it, and the Ctrl-C signal.</summary>
internal sealed record Invocation(ParseResult Parsed, Terminal Terminal, Team Team, CancellationToken Cancellation)
{
    public ulong Seed => Get(Common.Seed);

    /// <summary>0 is every core.</summary>
    public int Threads => Get(Common.Threads) ?? 0;

    public bool WantsJson => Get(Common.Json);

    public T? Get<T>(Option<T> option) => Parsed.GetValue(option);

    public T Get<T>(Argument<T> argument) => Parsed.GetRequiredValue(argument);

    /// <summary>The options' values as text, for a fingerprint.</summary>
    public string Describe(params Option[] options) => string.Join(' ', options.Select(option =>
    {
        object? given = Parsed.GetResult(option) is { Implicit: false } result ? result.GetValueOrDefault<object>() : null;
        return $"{option.Name}={(option == Common.Seed ? Seed : given)}";
    }));

    /// <summary>Runs work that cannot be cancelled and writes nothing, and abandons it at Ctrl-C.</summary>
    public T Abandonable<T>(Func<T> work) => Task.Run(work, Cancellation).WaitAsync(Cancellation).GetAwaiter().GetResult();
}
