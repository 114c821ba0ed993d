using System.Globalization;
using Superpower;
using Superpower.Model;
using Superpower.Parsers;
using Parser = Superpower.TokenListParser<Spindrift.Equations.TokenKind, Spindrift.Equations.Expression>;
using Word = Superpower.Model.Token<Spindrift.Equations.TokenKind>;

namespace Spindrift.Equations;

/// <summary>The grammar of equations, from the tightest binding to the loosest.</summary>
internal static class EquationParser
{
    private const int DeepestLoops = 4, MostPasses = 1000;

    private static readonly TokenListParser<TokenKind, Word> Name = Token.EqualTo(TokenKind.Name).Named("a name");

    private static readonly TokenListParser<TokenKind, Word> Digits = Token.EqualTo(TokenKind.Number).Named("a number");

    private static readonly Parser Inner = Superpower.Parse.Ref(() => Disjunction!);

    private static readonly Parser Named = Name.Then(name =>
        List("(", ")").Select(Expression (arguments) => new Call(name.Position, Text(name), arguments))
            .Or(List("[", "]").Select(Expression (indices) => new Reference(name.Position, Text(name), false, indices)))
            .Or(Symbol("'").Optional()
                .Select(Expression (prime) => new Reference(name.Position, Text(name), prime != null, []))));

    private static readonly Parser Operand = Digits.Select(Expression (digits) => new Number(digits.Position, Value(digits)))
        .Or(Named)
        .Or(Inner.Between(Symbol("("), Symbol(")")))
        .Named("a number, a name or a bracket");

    // -a^b is -(a^b), a^-b is a^(-b), and a^b^c is a^(b^c).
    private static readonly Parser Power =
        from first in Signed(Operand)
        from rest in Symbol("^", "**").IgnoreThen(Signed(Operand)).Many()
        select rest.Prepend(first).Reverse().Aggregate((Expression?)null, (exponent, factor) =>
            Prefixed(factor.Signs, exponent is null ? factor.Value : new Call(factor.Value.At, "pow", factor.Value, exponent)))!;

    private static readonly Parser Sum = Chain(Chain(Power, "*", "/"), "+", "-");

    // Comparisons do not chain, since a < b < c would not mean what it seems to.
    private static readonly Parser Comparison = Sum.Then(left =>
        Symbol("<", "<=", ">", ">=", "==", "!=").Then(sign => Sum.Select(right => Apply(sign, left, right)))
            .OptionalOrDefault(left));

    private static readonly Parser Negation =
        Symbol("not").Many().Then(nots => Comparison.Select(value => Prefixed(nots, value)));

    private static readonly Parser Disjunction = Chain(Chain(Negation, "and"), "or");

    private static readonly TokenListParser<TokenKind, int> Whole =
        Digits.Select(Value).Where(value => double.IsInteger(value) && value <= 1e6).Select(value => (int)value)
            .Named("a whole number");

    private static readonly TokenListParser<TokenKind, Statement> Line = (
        from keyword in Symbol("for")
        from counter in Name
        from first in Symbol("in").IgnoreThen(Whole)
        from values in Symbol("..").IgnoreThen(Whole).Select(last => Range(first, last))
            .Or(Symbol(",").IgnoreThen(Whole).Many().Select(int[] (others) => [first, .. others]))
        select (Statement)new Loop(keyword.Position, Text(counter), values))
        .Or(Symbol("end").Select(Statement (keyword) => new LoopEnd(keyword.Position)))
        .Or(from name in Name
            from target in Symbol("'").Value(Target.Next)
                .Or(Symbol("/").IgnoreThen(Token.EqualToValue(TokenKind.Name, "dt").Named("dt")).Value(Target.Rate))
                .OptionalOrDefault(Target.Plain)
            from sign in Symbol("=", "~")
            from value in Disjunction
            select (Statement)new Assignment(name.Position, Text(name), target, Text(sign) == "~", value))
        .Named("a name");

    public static List<Statement> Parse(EquationText source)
    {
        List<Statement> statements = [];
        Stack<Loop> open = [];
        foreach (Statement statement in EquationTokens.Statements(source).Select(tokens => Run(Line, tokens, source)))
        {
            if (statement is not LoopEnd)
                (open.Count > 0 ? open.Peek().Body : statements).Add(statement);
            else if (!open.TryPop(out _))
                throw source.Error(statement.At, "this end closes no loop. Remove it.");
            if (statement is not Loop loop)
                continue;
            open.Push(loop);
            if (open.Count > DeepestLoops || loop.Values.Count is 0 or > MostPasses)
                throw source.Error(loop.At, $"a loop counts upwards, at most {MostPasses} times and {DeepestLoops} loops deep.");
        }

        return open.Count == 0 ? statements : throw source.Error(open.Peek().At, "this loop has no end. Add a line: end.");
    }

    /// <summary>Text that is one expression, as a prior is.</summary>
    public static Expression ParseExpression(EquationText source) => EquationTokens.Statements(source).ToArray() is [var tokens]
        ? Run(Disjunction, tokens, source)
        : throw source.Error(Position.Zero, "give one distribution, such as normal(0, 1).");

    private static T Run<T>(TokenListParser<TokenKind, T> parser, Word[] tokens, EquationText source)
    {
        TokenListParserResult<TokenKind, T> result = parser.TryParse(new(tokens));
        if (result.HasValue && result.Remainder.IsAtEnd)
            return result.Value;
        string expected = result.HasValue ? "an operator or a new line" : string.Join(" or ", result.Expectations ?? ["more"]);
        if (result.Remainder.IsAtEnd)
        {
            Position end = tokens[^1].ToStringValue().Aggregate(tokens[^1].Position, (at, letter) => at.Advance(letter));
            throw source.Error(end, $"the equation stops short. Write {expected} here.");
        }

        Word found = tokens[result.Remainder.Position];
        throw source.Error(found.Position, $"{Spelling.Short(Text(found))} cannot stand here. Write {expected}.");
    }

    private static TokenListParser<TokenKind, Word> Symbol(params string[] symbols) => symbols
        .Select(symbol => Token.EqualToValue(TokenKind.Symbol, symbol)).Aggregate((either, other) => either.Or(other))
        .Named(string.Join(" or ", symbols));

    private static TokenListParser<TokenKind, Expression[]> List(string open, string close) =>
        Inner.AtLeastOnceDelimitedBy(Symbol(",")).Between(Symbol(open), Symbol(close));

    private static TokenListParser<TokenKind, (Word[] Signs, Expression Value)> Signed(Parser operand) =>
        Symbol("-", "+").Many().Then(signs => operand.Select(value => (signs, value)));

    private static Parser Chain(Parser operand, params string[] symbols) =>
        Superpower.Parse.Chain(Symbol(symbols), operand, Apply);

    private static Expression Apply(Word sign, Expression left, Expression right) =>
        new Call(sign.Position, Text(sign), left, right);

    private static Expression Prefixed(Word[] signs, Expression value) => signs.Aggregate(value, (inner, sign) =>
        Text(sign) == "not" ? new Call(sign.Position, "not", inner) : Apply(sign, new Number(sign.Position, 0), inner));

    private static int[] Range(int first, int last) =>
        [.. Enumerable.Range(first, Math.Clamp(last - first + 1, 0, MostPasses + 1))];

    private static string Text(Word token) => token.ToStringValue().Trim('`');

    private static double Value(Word digits) => double.Parse(Text(digits), CultureInfo.InvariantCulture);
}
