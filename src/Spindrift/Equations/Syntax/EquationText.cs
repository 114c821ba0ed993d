using System.Runtime.CompilerServices;
using Superpower.Model;

namespace Spindrift.Equations;

/// <summary>Equations as a user wrote them, and where, so that a mistake can be pointed at.</summary>
/// <param name="Key">The key of the specification that holds them.</param>
/// <param name="Text">The lines.</param>
internal sealed record EquationText(string Key, string Text)
{
    // Beside the record, so that it plays no part in equality or in a copy with other text.
    private static readonly ConditionalWeakTable<EquationText, IReadOnlyList<Statement>> Parsed = [];

    /// <summary>Where the text begins in its file, if it stands there letter for letter.</summary>
    public (int Line, int Column)? InFile { get; init; }

    public IReadOnlyList<Statement> Statements => Parsed.GetValue(this, EquationParser.Parse);

    /// <summary>Whether any line is a draw.</summary>
    public bool Draws => AnyDraws(Statements);

    public InputException Error(Position at, string problem) => new(InFile is var (line, column)
        ? $"line {line + at.Line - 1}, column {at.Column + (at.Line == 1 ? column - 1 : 0)} (line {at.Line} of {Key}): {problem}"
        : $"{Key}, line {at.Line}, column {at.Column}: {problem}");

    private static bool AnyDraws(IEnumerable<Statement> statements) =>
        statements.Any(statement => statement is Assignment { IsDraw: true } || (statement is Loop loop && AnyDraws(loop.Body)));
}
