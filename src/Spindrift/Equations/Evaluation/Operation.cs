using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using MathNet.Numerics;
using V = System.Numerics.Vector<double>;
using Vector = System.Numerics.Vector;

namespace Spindrift.Equations;

/// <summary>A function of up to three numbers that equations can call. Truth is 1, and falsehood 0.</summary>
/// <remarks>Each is given for one vector, and the commonest also as a loop. Users cannot write those named with #.</remarks>
internal sealed class Operation(int arity, Func<V, V, V, V> apply, Operation.Loop? loop = null)
{
    /// <summary>Fewer vectors than this do not repay the start of a library's loop.</summary>
    private const int Many = 4;

    private static readonly Dictionary<string, Operation> Table = new()
    {
        ["+"] = new(2, (a, b, _) => a + b, Pairwise(TensorPrimitives.Add, TensorPrimitives.Add)),
        ["-"] = new(2, (a, b, _) => a - b,
            Pairwise(TensorPrimitives.Subtract, TensorPrimitives.Subtract, TensorPrimitives.Subtract)),
        ["*"] = new(2, (a, b, _) => a * b, Pairwise(TensorPrimitives.Multiply, TensorPrimitives.Multiply)),
        ["/"] = new(2, (a, b, _) => a / b, Pairwise(TensorPrimitives.Divide, TensorPrimitives.Divide, TensorPrimitives.Divide)),
        ["<"] = new(2, (a, b, _) => Truth(Vector.LessThan(a, b)), Less),
        ["<="] = new(2, (a, b, _) => Truth(Vector.LessThanOrEqual(a, b))),
        [">"] = new(2, (a, b, _) => Truth(Vector.GreaterThan(a, b)), (in a, in b, in c, result) => Less(b, a, c, result)),
        [">="] = new(2, (a, b, _) => Truth(Vector.GreaterThanOrEqual(a, b))),
        ["=="] = new(2, (a, b, _) => Truth(Vector.Equals(a, b))),
        ["!="] = new(2, (a, b, _) => Truth(~Vector.Equals(a, b))),
        ["and"] = new(2, (a, b, _) => Truth(~(IsZero(a) | IsZero(b)))),
        ["or"] = new(2, (a, b, _) => Truth(~(IsZero(a) & IsZero(b)))),
        ["not"] = new(1, (a, _, _) => Truth(IsZero(a))),
        ["if"] = new(3, (condition, a, b) => Vector.ConditionalSelect(IsZero(condition), b, a), Choose),
        ["min"] = new(2, (a, b, _) => Vector.Min(a, b)),
        ["max"] = new(2, (a, b, _) => Vector.Max(a, b)),
        ["clamp"] = new(3, (x, low, high) => Vector.Min(Vector.Max(x, low), high)),
        ["abs"] = new(1, (x, _, _) => Vector.Abs(x)),
        ["sign"] = new(1, (x, _, _) => Truth(Vector.GreaterThan(x, V.Zero)) - Truth(Vector.LessThan(x, V.Zero))),
        ["floor"] = new(1, (x, _, _) => Vector.Floor(x)),
        ["ceil"] = new(1, (x, _, _) => Vector.Ceiling(x)),
        ["round"] = new(1, (x, _, _) => Vector.Round(x, MidpointRounding.AwayFromZero)),
        ["mod"] = new(2, (a, b, _) => a - b * Vector.Floor(a / b)),
        ["sqrt"] = new(1, (x, _, _) => Vector.SquareRoot(x)),
        ["hypot"] = new(2, (a, b, _) => Vector.SquareRoot(a * a + b * b)),
        ["pow"] = LaneByLane(2, Math.Pow),
        ["exp"] = Wide.Of<Wide.Exp>(),
        ["log"] = Wide.Of<Wide.Log>(),
        ["log10"] = new(1, (x, _, _) => Vector.Log(x) / Math.Log(10)),
        ["lgamma"] = LaneByLane(1, (x, _) => x > 0 ? SpecialFunctions.GammaLn(x) : double.NaN),
        ["erf"] = LaneByLane(1, (x, _) => SpecialFunctions.Erf(x)),
        ["sigmoid"] = new(1, (x, _, _) => V.One / (V.One + Vector.Exp(-x))),
        ["logit"] = new(1, (x, _, _) => Vector.Log(x / (V.One - x))),
        ["softplus"] = new(1, (x, _, _) => Vector.Max(x, V.Zero) + Vector.Log(V.One + Vector.Exp(-Vector.Abs(x)))),
        ["sin"] = new(1, (x, _, _) => Vector.Sin(x)),
        ["cos"] = new(1, (x, _, _) => Vector.Cos(x)),
        ["tan"] = LaneByLane(1, (x, _) => Math.Tan(x)),
        ["asin"] = LaneByLane(1, (x, _) => Math.Asin(x)),
        ["acos"] = LaneByLane(1, (x, _) => Math.Acos(x)),
        ["atan"] = LaneByLane(1, (x, _) => Math.Atan(x)),
        ["atan2"] = LaneByLane(2, Math.Atan2),
        ["sinh"] = LaneByLane(1, (x, _) => Math.Sinh(x)),
        ["cosh"] = LaneByLane(1, (x, _) => Math.Cosh(x)),
        ["tanh"] = LaneByLane(1, (x, _) => Math.Tanh(x)),
        ["asinh"] = LaneByLane(1, (x, _) => Math.Asinh(x)),
        ["wrap"] = new(1, (x, _, _) => x - Math.Tau * Vector.Round(x / Math.Tau)),
        ["radians"] = new(1, (x, _, _) => Vector.DegreesToRadians(x)),
        ["degrees"] = new(1, (x, _, _) => Vector.RadiansToDegrees(x)),
        ["#valid"] = Wide.Of<Wide.Valid>(),
        ["#possible"] = Wide.Of<Wide.Possible>(),
    };

    public delegate void Loop(in Operand a, in Operand b, in Operand c, Span<V> result);

    private delegate void Primitive<TLeft, TRight>(TLeft a, TRight b, Span<double> result)
        where TLeft : allows ref struct where TRight : allows ref struct;

    public static IEnumerable<string> Names => Table.Keys.Where(name => char.IsLetter(name[0]));

    public int Arity => arity;

    public Func<V, V, V, V> Apply => apply;

    public static Operation? Named(string name) => Table.GetValueOrDefault(name);

    public void Run(in Operand a, in Operand b, in Operand c, Span<V> result)
    {
        if (loop is not null && result.Length >= Many)
        {
            loop(a, b, c, result);
            return;
        }

        for (int i = 0; i < result.Length; i++)
            result[i] = apply(a[i], b[i], c[i]);
    }

    /// <summary>Without <paramref name="sharedLeft"/>, the arguments commute.</summary>
    private static Loop Pairwise(
        Primitive<ReadOnlySpan<double>, ReadOnlySpan<double>> neither, Primitive<ReadOnlySpan<double>, double> sharedRight,
        Primitive<double, ReadOnlySpan<double>>? sharedLeft = null) => (in a, in b, in _, result) =>
    {
        if (b.IsShared)
            sharedRight(a.Values, b.Shared, Flat(result));
        else if (!a.IsShared)
            neither(a.Values, b.Values, Flat(result));
        else if (sharedLeft is null)
            sharedRight(b.Values, a.Shared, Flat(result));
        else
            sharedLeft(a.Shared, b.Values, Flat(result));
    };

    private static void Less(in Operand a, in Operand b, in Operand _, Span<V> result)
    {
        for (int i = 0; i < result.Length; i++)
            result[i] = Truth(Vector.LessThan(a[i], b[i]));
    }

    private static void Choose(in Operand condition, in Operand a, in Operand b, Span<V> result)
    {
        for (int i = 0; i < result.Length; i++)
            result[i] = Vector.ConditionalSelect(IsZero(condition[i]), b[i], a[i]);
    }

    private static Span<double> Flat(Span<V> vectors) => MemoryMarshal.Cast<V, double>(vectors);

    private static System.Numerics.Vector<long> IsZero(V x) => Vector.Equals(x, V.Zero);

    private static V Truth(System.Numerics.Vector<long> holds) => Vector.ConditionalSelect(holds, V.One, V.Zero);

    private static Operation LaneByLane(int arity, Func<double, double, double> function) => new(arity, (a, b, _) =>
    {
        Span<double> results = stackalloc double[V.Count];
        // Neighbouring lanes are often the same: shared values, copies of a particle, sigma points along another axis.
        for (int lane = 0; lane < results.Length; lane++)
            results[lane] = lane > 0 && a[lane] == a[0] && b[lane] == b[0] ? results[0] : function(a[lane], b[lane]);
        return new(results);
    });
}
