using System.Text.RegularExpressions;
using Superpower.Model;

namespace Spindrift.Equations;

internal enum TokenKind
{
    Number,
    Name,
    Symbol,
}

/// <summary>Cuts equations into tokens, a list for each statement, and bounds their size before any recursion begins.</summary>
internal static partial class EquationTokens
{
    private const int MostLetters = 100_000, MostPerStatement = 600, DeepestBrackets = 32;

    [GeneratedRegex("""
        \G(?: (?<space>[^\S\n]+ | \#[^\n]*)
            | (?<end>[\n;])
            | (?<number>(?:[0-9]+(?:\.(?!\.)[0-9]*)? | \.[0-9]+) (?:[eE][+-]?[0-9]+)?)
            | (?<symbol>(?:for|in|end|and|or|not)(?![\w{]) | [<>=!]= | \.\. | \*\* | [-+*/^<>=~',()\[\]])
            | (?<name>[\p{L}_] (?:\w | \{\w+\} | \.(?=\p{L}))* | `[^`\p{C}]+`) )
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Token { get; }

    /// <summary>A statement runs on to the next line inside brackets, and after an operator.</summary>
    public static IEnumerable<Token<TokenKind>[]> Statements(EquationText source)
    {
        string text = source.Text;
        if (text.Length > MostLetters)
            throw new InputException($"{source.Key} has over {MostLetters:N0} letters. Shorten it with a loop or a table.");
        List<Token<TokenKind>> tokens = [];
        Stack<Position> open = [];
        for (Position at = Position.Zero; at.Absolute < text.Length;)
        {
            Match match = Token.Match(text, at.Absolute);
            if (!match.Success)
                throw source.Error(at, Unknown(text[at.Absolute]));
            if (match.Groups["end"].Success && open.Count == 0 && tokens.Count > 0 && !IsOperator(tokens[^1]))
            {
                yield return [.. tokens];
                tokens.Clear();
            }
            else if (KindOf(match) is { } kind)
            {
                tokens.Add(new(kind, new(text, at, match.Length)));
            }

            if (match.Value is "(" or "[")
                open.Push(at);
            else if (match.Value is ")" or "]" && !open.TryPop(out _))
                throw source.Error(at, $"this {match.Value} closes nothing. Remove it, or open it.");
            if (open.Count > DeepestBrackets || tokens.Count > MostPerStatement)
                throw source.Error(at, "this equation is too long or nested too deeply. Give parts of it names of their own.");
            at = match.Value.Aggregate(at, (position, letter) => position.Advance(letter));
        }

        if (open.Count > 0)
            throw source.Error(open.Peek(), "this bracket is never closed. Close it.");
        if (tokens.Count > 0)
            yield return [.. tokens];
    }

    /// <summary>A name as equations must write it.</summary>
    public static string Quoted(string name) =>
        Token.Match(name) is var match && match.Groups["name"].Length == name.Length && !name.Contains('{') ? name : $"`{name}`";

    private static bool IsOperator(Token<TokenKind> token) =>
        token.Kind == TokenKind.Symbol && token.ToStringValue() is "+" or "-" or "*" or "/" or "and" or "or";

    private static TokenKind? KindOf(Match match) =>
        match.Groups["number"].Success ? TokenKind.Number
        : match.Groups["name"].Success ? TokenKind.Name
        : match.Groups["symbol"].Success ? TokenKind.Symbol
        : null;

    private static string Unknown(char letter) => letter switch
    {
        '’' or '′' => "this is a typographic prime. Type a plain '.",
        '−' or '–' => "this is a typographic minus. Type a plain -.",
        '&' or '|' or '!' => "conditions are joined by words. Write and, or, not.",
        '%' => "there is no % here. Write mod(a, b).",
        '?' or ':' => $"there is no {letter} here. Write if(condition, a, b), or for i in 1..9.",
        > ' ' and <= '~' => $"{letter} means nothing here. If it is part of a name, put the name between `backticks`.",
        _ => $"the character U+{(int)letter:X4} means nothing here. Remove it.",
    };
}
