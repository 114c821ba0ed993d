using System.Runtime.Intrinsics;

namespace Spindrift.Equations;

/// <summary>A value in equations whose names have been resolved. Terms share their parts, so they form a graph.</summary>
internal abstract class Term
{
    public virtual IReadOnlyList<Term> Arguments => [];

    public static implicit operator Term(double value) => new Constant(value);

    public static Term operator +(Term a, Term b) => Of("+", a, b);

    public static Term operator -(Term a, Term b) => Of("-", a, b);

    public static Term operator -(Term a) => 0 - a;

    public static Term operator *(Term a, Term b) => Of("*", a, b);

    public static Term operator /(Term a, Term b) => Of("/", a, b);

    /// <summary>An <see cref="Operation"/> by its name. Constants are worked out at once, and a few forms shortened.</summary>
    public static Term Of(string name, params Term[] arguments)
    {
        Operation operation = Operation.Named(name)!;
        if (!arguments.All(argument => argument is Constant))
        {
            return (name, arguments) switch
            {
                ("pow", [var x, Constant { Value: 2 or 3 or 4 } power]) =>
                    Enumerable.Repeat(x, (int)power.Value).Aggregate((a, b) => a * b),
                ("log", [Applied inner]) when inner.Is("exp") => inner.Arguments[0],
                ("-", [var x, Constant { Value: 0 }]) => x,
                ("/", [var x, Constant { Value: 2 or 4 } divisor]) => x * (1 / divisor.Value),
                // Doubling is exact, so it may be done to the constant instead.
                ("*", [Applied { Arguments: [var x, Constant inner] } product, Constant { Value: 2 or -2 } outer])
                    when product.Is("*") => x * (inner.Value * outer.Value),
                ("+" or "-", [Applied { Arguments: [var a, var b] } product, var c]) when product.Is("*") =>
                    Of(name == "+" ? "#product-plus" : "#product-minus", a, b, c),
                ("+" or "-", [var c, Applied { Arguments: [var a, var b] } product]) when product.Is("*") =>
                    Of(name == "+" ? "#product-plus" : "#minus-product", a, b, c),
                _ => new Applied(operation, arguments),
            };
        }

        Vector512<double> Value(int place) => Vector512.Create(place < arguments.Length ? ((Constant)arguments[place]).Value : 0);
        return operation.Apply(Value(0), Value(1), Value(2))[0];
    }

    internal sealed class Constant(double value) : Term
    {
        public double Value => value;
    }

    /// <summary>A row of the inputs: a state, an action, the time or a draw.</summary>
    internal sealed class Input(int row) : Term
    {
        public int Row => row;
    }

    /// <summary>One of the parameters' values.</summary>
    internal sealed class Entry(int index) : Term
    {
        public int Index => index;
    }

    internal sealed class Applied(Operation operation, Term[] arguments) : Term
    {
        public Operation Operation => operation;

        public override IReadOnlyList<Term> Arguments => arguments;

        public bool Is(string name) => operation == Operation.Named(name);
    }

    internal sealed class LookedUp(Lookup table, Term[] arguments) : Term
    {
        public Lookup Table => table;

        public override IReadOnlyList<Term> Arguments => arguments;
    }
}
