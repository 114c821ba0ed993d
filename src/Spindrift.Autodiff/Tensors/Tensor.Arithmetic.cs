using System.Runtime.CompilerServices;
using Spindrift.Autodiff.Kernels;

namespace Spindrift.Autodiff;

public sealed partial class Tensor
{
    /// <summary>The element-wise sum.</summary>
    public static Tensor operator +(Tensor a, Tensor b) => Combine<Binary.Add>(a, b).Record(static y =>
    {
        y.Second.AddGradient(y.Gradient);
        y.MoveGradientTo(y.First);
    }, a, b);

    /// <summary>The element-wise difference.</summary>
    public static Tensor operator -(Tensor a, Tensor b) => Combine<Binary.Subtract>(a, b).Record(static y =>
    {
        if (!y.Second.NeedsGradient)
        {
            y.MoveGradientTo(y.First);
            return;
        }

        y.First.AddGradient(y.Gradient);
        Simd.Run(new Map<Unary.Negate>(y.Gradient, y.Gradient));
        y.MoveGradientTo(y.Second);
    }, a, b);

    /// <summary>The element-wise product. For the matrix product, see <see cref="Times"/>.</summary>
    public static Tensor operator *(Tensor a, Tensor b) => Zip<Binary.Multiply>(a, b);

    /// <summary>The element-wise quotient.</summary>
    public static Tensor operator /(Tensor a, Tensor b) => Zip<Binary.Divide>(a, b);

    /// <summary>The element-wise negative.</summary>
    public static Tensor operator -(Tensor x) => x.Map<Unary.Negate>();

    /// <summary>The element-wise maximum.</summary>
    public static Tensor Max(Tensor a, Tensor b) => Zip<Binary.Max>(a, b);

    /// <summary>The element-wise minimum.</summary>
    public static Tensor Min(Tensor a, Tensor b) => -Max(-a, -b);

    /// <summary>1 where a is less than b, and 0 elsewhere. It has no gradient.</summary>
    public static Tensor Less(Tensor a, Tensor b) => Combine<Binary.Less>(a, b);

    /// <summary>
    /// <paramref name="then"/> where the condition is not 0, and <paramref name="otherwise"/> elsewhere. A NaN that element-wise
    /// functions make on the side not taken reaches neither the result nor the gradient.
    /// </summary>
    public static Tensor Where(Tensor condition, Tensor then, Tensor otherwise) =>
        Zip<Ternary.Where>(condition.Detach(), then, otherwise);

    /// <summary>The angle of the point (x, y), in radians.</summary>
    public static Tensor Atan2(Tensor y, Tensor x) => Zip<Binary.Atan2>(y, x);

    /// <summary>log(exp(a) + exp(b)), without overflow.</summary>
    public static Tensor LogAddExp(Tensor a, Tensor b) => Zip<Binary.LogAddExp>(a, b);

    /// <summary>x * scale + shift, in one pass.</summary>
    internal static Tensor MultiplyAdd(Tensor x, Tensor scale, Tensor shift)
    {
        Tensor result = Broadcast(x, scale, shift);
        var kernel = new ScaleAndShift(x.Value, scale.Value, shift.Value, result.Value);
        Simd.Run(kernel);
        return result.Record(static y =>
        {
            PassBack<Binary.Multiply>(y);
            y.MoveGradientTo(y.Third!);
        }, x, scale, shift);
    }

    internal static Tensor Zip<TFunction>(Tensor a, Tensor b) where TFunction : IBinary =>
        Combine<TFunction>(a, b).Record(static y => PassBack<TFunction>(y), a, b);

    internal static Tensor Zip<TFunction>(Tensor a, Tensor b, Tensor c) where TFunction : ITernary
    {
        Tensor result = Broadcast(a, b, c);
        Simd.Run(new ZipThree<TFunction>(a.Value, b.Value, c.Value, result.Value));
        return result.Record(static y =>
        {
            for (int argument = 0; argument < 3; argument++)
            {
                Tensor input = argument == 0 ? y.First : argument == 1 ? y.Second : y.Third!;
                if (!input.NeedsGradient)
                    continue;
                Block share = y.RentLike();
                Simd.Run(new ZipThreeBackward<TFunction>(
                    y.First.Value, y.Second.Value, y.Third!.Value, y.Value, y.Gradient, share, argument));
                input.TakeGradient(share);
            }
        }, a, b, c);
    }

    /// <summary>A draw for each particle and each row of the arguments, from the tape's stream. It has no gradient.</summary>
    internal static Tensor Sample<TLaw>(Tensor a, Tensor b, int particles) where TLaw : ISampler
    {
        Tensor result = RoomForDraws(a, b, particles);
        Simd.Run(new FillDraws<TLaw>(result.Tape.Random.SeededGenerators(), a.Value, b.Value, result.Value));
        return result;
    }

    /// <inheritdoc cref="Sample"/>
    internal static Tensor SampleBinomial(Tensor trials, Tensor chances, int particles)
    {
        Tensor result = RoomForDraws(trials, chances, particles);
        Simd.Run(new FillBinomial(result.Tape.Random.SeededGenerators(), trials.Value, chances.Value, result.Value));
        return result;
    }

    private static Tensor RoomForDraws(Tensor a, Tensor b, int particles) =>
        Blank(Agree(a.Rows, b.Rows, a, b), Agree(Agree(a.Columns, b.Columns, a, b), particles, a, b));

    private static Tensor Broadcast(Tensor a, Tensor b, Tensor c) =>
        a.Tape.New(Agree(Agree(a.Rows, b.Rows, a, b), c.Rows, a, c), Agree(Agree(a.Columns, b.Columns, a, b), c.Columns, a, c));

    private static Tensor Combine<TFunction>(Tensor a, Tensor b) where TFunction : IBinary
    {
        Tensor result = a.Tape.New(Agree(a.Rows, b.Rows, a, b), Agree(a.Columns, b.Columns, a, b));
        var kernel = new Zip<TFunction>(a.Value, b.Value, result.Value);
        Simd.Run(kernel);
        return result;
    }

    private static void PassBack<TFunction>(Tensor y) where TFunction : IBinary
    {
        PassTo(y.First, ofLeft: true);
        PassTo(y.Second, ofLeft: false);

        void PassTo(Tensor input, bool ofLeft)
        {
            if (!input.NeedsGradient)
                return;
            Block share = y.RentLike();
            var kernel = new ZipBackward<TFunction>(y.First.Value, y.Second.Value, y.Value, y.Gradient, share, ofLeft);
            Simd.Run(kernel);
            input.TakeGradient(share);
        }
    }

    [MethodImpl(Simd.Inline)]
    private static int Agree(int size, int other, Tensor a, Tensor b) =>
        size == other || other == 1 ? size : size == 1 ? other : throw Mismatch(a, b, "combined element by element");

    private static ArgumentException Mismatch(Tensor a, Tensor b, string action) =>
        new($"Tensors of {a.Shape} and {b.Shape} cannot be {action}.");
}
