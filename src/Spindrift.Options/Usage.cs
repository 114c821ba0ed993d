using System.CommandLine;
using System.CommandLine.Parsing;
using Spindrift.IO;

namespace Spindrift.Options;

/// <summary>Says what is wrong with a command line.</summary>
internal static class Usage
{
    public static string? Problem(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        if (parsed.Action is { ClearsParseErrors: true })
            return null;

        // The parser takes an unknown option for a file's name wherever one could stand.
        var files = parsed.CommandResult.Children.OfType<ArgumentResult>().SelectMany(argument => argument.Tokens);
        string? unknown = files.Select(token => token.Value).FirstOrDefault(word => word is ['-', _, ..] && !File.Exists(word))
            ?? (parsed.UnmatchedTokens is [var first, ..] ? first : null);
        if (unknown is null)
        {
            return parsed.Errors is [{ } error, ..]
                ? error.SymbolResult is ArgumentResult { Tokens.Count: 0, Parent: CommandResult } missing
                    ? $"{missing.Argument.Name} is not given."
                    : error.Message.Replace("\n\t", " ", StringComparison.Ordinal).TrimEnd('.') + "."
                : null;
        }

        var known = command.Options.Concat<Symbol>(command.Subcommands).Select(symbol => symbol.Name);
        string advice = Spelling.Nearest(unknown, known) is { } nearest ? $" Did you mean {nearest}?" : "";
        return $"{command.Name} does not take {UserText.Quote(unknown)}.{advice}";
    }
}
