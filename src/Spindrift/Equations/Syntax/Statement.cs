using Superpower.Model;

namespace Spindrift.Equations;

/// <summary>One line of equations, as it was written. Its position is that of its first word.</summary>
internal abstract record Statement(Position At);

/// <summary>What stands left of = or ~.</summary>
internal enum Target
{
    /// <summary><c>name</c></summary>
    Plain,

    /// <summary><c>name'</c></summary>
    Next,

    /// <summary><c>dname/dt</c></summary>
    Rate,
}

internal sealed record Assignment(Position At, string Name, Target Target, bool IsDraw, Expression Value) : Statement(At);

internal sealed record Loop(Position At, string Counter, IReadOnlyList<int> Values) : Statement(At)
{
    public List<Statement> Body { get; init; } = [];
}

internal sealed record LoopEnd(Position At) : Statement(At);

internal abstract record Expression(Position At);

internal sealed record Number(Position At, double Value) : Expression(At);

/// <summary>A name, with any <c>[indices]</c>, or with a prime for a state's next value.</summary>
internal sealed record Reference(Position At, string Name, bool IsNext, Expression[] Indices) : Expression(At);

/// <summary>A function, a table, a distribution or an operator, with its arguments.</summary>
internal sealed record Call(Position At, string Name, params Expression[] Arguments) : Expression(At);
