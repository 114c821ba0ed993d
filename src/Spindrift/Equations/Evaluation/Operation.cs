using System.Runtime.Intrinsics;
using MathNet.Numerics;
using V = System.Runtime.Intrinsics.Vector512<double>;

namespace Spindrift.Equations;

/// <summary>A function of up to three numbers that equations can call. Truth is 1, and falsehood 0.</summary>
/// <remarks>Each is given for one vector, and the commonest also as a loop. Users cannot write those named with #.</remarks>
internal sealed class Operation(int arity, Func<V, V, V, V> apply, Operation.Loop? loop = null)
{
    private static readonly Dictionary<string, Operation> Table = new()
    {
        ["+"] = Inlined.Of<Arithmetic.Add>(),
        ["-"] = Inlined.Of<Arithmetic.Subtract>(),
        ["*"] = Inlined.Of<Arithmetic.Multiply>(),
        ["/"] = Inlined.Of<Arithmetic.Divide>(),
        ["<"] = Inlined.Of<Arithmetic.Less>(),
        ["<="] = new(2, (a, b, _) => Truth(Vector512.LessThanOrEqual(a, b))),
        [">"] = Inlined.Of<Arithmetic.Greater>(),
        [">="] = new(2, (a, b, _) => Truth(Vector512.GreaterThanOrEqual(a, b))),
        ["=="] = new(2, (a, b, _) => Truth(Vector512.Equals(a, b))),
        ["!="] = new(2, (a, b, _) => Truth(~Vector512.Equals(a, b))),
        ["and"] = new(2, (a, b, _) => Truth(~(IsZero(a) | IsZero(b)))),
        ["or"] = new(2, (a, b, _) => Truth(~(IsZero(a) & IsZero(b)))),
        ["not"] = new(1, (a, _, _) => Truth(IsZero(a))),
        ["if"] = Inlined.Of<Arithmetic.If>(),
        ["min"] = new(2, (a, b, _) => Vector512.Min(a, b)),
        ["max"] = new(2, (a, b, _) => Vector512.Max(a, b)),
        ["clamp"] = new(3, (x, low, high) => Vector512.Min(Vector512.Max(x, low), high)),
        ["abs"] = new(1, (x, _, _) => Vector512.Abs(x)),
        ["sign"] = new(1, (x, _, _) => Truth(Vector512.GreaterThan(x, V.Zero)) - Truth(Vector512.LessThan(x, V.Zero))),
        ["floor"] = new(1, (x, _, _) => Vector512.Floor(x)),
        ["ceil"] = new(1, (x, _, _) => Vector512.Ceiling(x)),
        ["round"] = new(1, (x, _, _) => Vector512.Round(x, MidpointRounding.AwayFromZero)),
        ["mod"] = new(2, (a, b, _) => a - b * Vector512.Floor(a / b)),
        ["sqrt"] = new(1, (x, _, _) => Vector512.Sqrt(x)),
        ["hypot"] = new(2, (a, b, _) => Vector512.Sqrt(a * a + b * b)),
        ["pow"] = LaneByLane(2, Math.Pow),
        ["exp"] = Inlined.Of<Exponential>(),
        ["log"] = Inlined.Of<Arithmetic.Log>(),
        ["log10"] = new(1, (x, _, _) => Vector512.Log(x) / Math.Log(10)),
        ["lgamma"] = LaneByLane(1, (x, _) => x > 0 ? SpecialFunctions.GammaLn(x) : double.NaN),
        ["erf"] = LaneByLane(1, (x, _) => SpecialFunctions.Erf(x)),
        ["sigmoid"] = new(1, (x, _, _) => V.One / (V.One + Vector512.Exp(-x))),
        ["logit"] = new(1, (x, _, _) => Vector512.Log(x / (V.One - x))),
        ["softplus"] = new(1, (x, _, _) => Vector512.Max(x, V.Zero) + Vector512.Log(V.One + Vector512.Exp(-Vector512.Abs(x)))),
        ["sin"] = new(1, (x, _, _) => Vector512.Sin(x)),
        ["cos"] = new(1, (x, _, _) => Vector512.Cos(x)),
        ["tan"] = LaneByLane(1, (x, _) => Math.Tan(x)),
        ["asin"] = LaneByLane(1, (x, _) => Math.Asin(x)),
        ["acos"] = LaneByLane(1, (x, _) => Math.Acos(x)),
        ["atan"] = LaneByLane(1, (x, _) => Math.Atan(x)),
        ["atan2"] = LaneByLane(2, Math.Atan2),
        ["sinh"] = LaneByLane(1, (x, _) => Math.Sinh(x)),
        ["cosh"] = LaneByLane(1, (x, _) => Math.Cosh(x)),
        ["tanh"] = LaneByLane(1, (x, _) => Math.Tanh(x)),
        ["asinh"] = LaneByLane(1, (x, _) => Math.Asinh(x)),
        ["wrap"] = new(1, (x, _, _) => x - Math.Tau * Vector512.Round(x / Math.Tau)),
        ["radians"] = new(1, (x, _, _) => Vector512.DegreesToRadians(x)),
        ["degrees"] = new(1, (x, _, _) => Vector512.RadiansToDegrees(x)),
        ["#product-plus"] = Inlined.Of<Arithmetic.ProductPlus>(),
        ["#product-minus"] = Inlined.Of<Arithmetic.ProductMinus>(),
        ["#minus-product"] = Inlined.Of<Arithmetic.MinusProduct>(),
        ["#valid"] = Inlined.Of<Arithmetic.Valid>(),
        ["#possible"] = Inlined.Of<Arithmetic.Possible>(),
    };

    public delegate void Loop(in Operand a, in Operand b, in Operand c, Span<V> result);

    public static IEnumerable<string> Names => Table.Keys.Where(name => char.IsLetter(name[0]));

    public int Arity => arity;

    public Func<V, V, V, V> Apply => apply;

    public static Operation? Named(string name) => Table.GetValueOrDefault(name);

    public void Run(in Operand a, in Operand b, in Operand c, Span<V> result)
    {
        if (loop is not null)
        {
            loop(a, b, c, result);
            return;
        }

        for (int i = 0; i < result.Length; i++)
            result[i] = apply(a[i], b[i], c[i]);
    }

    private static V IsZero(V x) => Vector512.Equals(x, V.Zero);

    private static V Truth(V holds) => holds & V.One;

    private static Operation LaneByLane(int arity, Func<double, double, double> function) => new(arity, (a, b, _) =>
    {
        Span<double> results = stackalloc double[V.Count];
        // Neighbouring lanes are often the same: shared values, copies of a particle, sigma points along another axis.
        for (int lane = 0; lane < results.Length; lane++)
            results[lane] = lane > 0 && a[lane] == a[0] && b[lane] == b[0] ? results[0] : function(a[lane], b[lane]);
        return Vector512.Create<double>(results);
    });
}
