using System.CommandLine;
using Spindrift.IO;

namespace Spindrift.Options;

/// <summary>The words that a user gave one job, parsed. The tool and the C library take the same ones.</summary>
/// <param name="Parsed">The words.</param>
/// <param name="Source">Finds the table that a word names.</param>
internal record Arguments(ParseResult Parsed, Func<string, DataSource> Source)
{
    public ulong Seed => Get(Common.Seed);

    /// <summary>0 is every core.</summary>
    public int Threads => Get(Common.Threads) ?? 0;

    /// <summary>Without response files, a name that starts with @ is just a name.</summary>
    public static ParseResult Parse(Command command, IReadOnlyList<string> words) =>
        command.Parse(words, new() { ResponseFileTokenReplacer = null });

    public DataSource? Table(Option<string> option) => Get(option) is { } name ? Source(name) : null;

    public T? Get<T>(Option<T> option) => Parsed.GetValue(option);

    public T Get<T>(Argument<T> argument) => Parsed.GetRequiredValue(argument);

    /// <summary>The options' values as text, for a fingerprint.</summary>
    public string Describe(params Option[] options) => string.Join(' ', options.Select(option =>
    {
        object? given = Parsed.GetResult(option) is { Implicit: false } result ? result.GetValueOrDefault<object>() : null;
        return $"{option.Name}={(option == Common.Seed ? Seed : given)}";
    }));
}
