using MathNet.Numerics;
using Spindrift.Autodiff.Kernels;

namespace Spindrift.Autodiff;

public sealed partial class Tensor
{
    /// <summary>e to the power of each entry.</summary>
    public Tensor Exp() => Map<Unary.Exp>();

    /// <summary>The natural logarithm of each entry.</summary>
    public Tensor Log() => Map<Unary.Log>();

    /// <summary>The square root of each entry.</summary>
    public Tensor Sqrt() => Map<Unary.Sqrt>();

    /// <summary>The square of each entry.</summary>
    public Tensor Square() => Map<Unary.Square>();

    /// <summary>The size of each entry.</summary>
    public Tensor Abs() => Map<Unary.Abs>();

    /// <summary>The sine of each entry.</summary>
    public Tensor Sin() => Map<Unary.Sin>();

    /// <summary>The cosine of each entry.</summary>
    public Tensor Cos() => Map<Unary.Cos>();

    /// <summary>Each entry as an angle between -pi and pi.</summary>
    public Tensor WrapAngle() => Map<Unary.WrapAngle>();

    /// <summary>The hyperbolic tangent of each entry.</summary>
    public Tensor Tanh() => Map<Unary.Tanh>();

    /// <summary>The hyperbolic sine of each entry.</summary>
    public Tensor Sinh() => Map<Unary.Sinh>();

    /// <summary>The inverse hyperbolic sine of each entry: linear near zero, logarithmic far from it.</summary>
    public Tensor Asinh() => Map<Unary.Asinh>();

    /// <summary>1 / (1 + exp(-x)) of each entry.</summary>
    public Tensor Sigmoid() => Map<Unary.Sigmoid>();

    /// <summary>log(1 + exp(x)) of each entry.</summary>
    public Tensor Softplus() => Map<Unary.Softplus>();

    /// <summary>max(0, x) of each entry.</summary>
    public Tensor Relu() => Map<Unary.Relu>();

    /// <summary>The largest whole number that is not above each entry. It has no gradient.</summary>
    public Tensor Floor() => Detach().Map<Unary.Floor>();

    /// <summary>Each entry held between two bounds. The gradient goes to whichever of the three is the result.</summary>
    public Tensor Clamp(Tensor low, Tensor high) => Zip<Ternary.Clamp>(this, low, high);

    /// <summary>Each entry to a power. A negative entry needs a whole exponent, and gives NaN otherwise.</summary>
    public Tensor Pow(Tensor exponent)
    {
        // Products keep the powers of whole numbers whole, which logarithms do not.
        float power = exponent is { Rows: 1, Columns: 1, NeedsGradient: false } ? exponent.Value[0, 0] : 0;
        return power is >= 1 and <= 16 && float.IsInteger(power) ? WholePower((int)power) : Zip<Binary.Pow>(this, exponent);
    }

    /// <summary>The logarithm of the gamma function of each entry. It is not vectorised: use it on shared columns.</summary>
    public Tensor LogGamma()
    {
        Tensor result = Tape.New(Rows, Columns);
        for (int row = 0; row < Rows; row++)
        {
            for (int column = 0; column < Columns; column++)
                result.Value[row, column] = (float)SpecialFunctions.GammaLn(Value[row, column]);
        }

        return result.Record(static y =>
        {
            for (int row = 0; row < y.Rows; row++)
            {
                for (int column = 0; column < y.Columns; column++)
                    y.Gradient[row, column] *= (float)SpecialFunctions.DiGamma(y.First.Value[row, column]);
            }

            y.MoveGradientTo(y.First);
        }, this);
    }

    /// <summary>Weights from their logarithms, where NaN counts as minus infinity.</summary>
    internal Tensor ExpOrZero() => Map<Unary.ExpOrZero>();

    private Tensor WholePower(int power) =>
        power == 1 ? this : power % 2 == 0 ? WholePower(power / 2).Square() : WholePower(power - 1) * this;

    private Tensor Map<TFunction>() where TFunction : IUnary
    {
        Tensor result = Tape.New(Rows, Columns);
        var kernel = new Map<TFunction>(Value, result.Value);
        Simd.Run(kernel);
        return result.Record(static y =>
        {
            Simd.Run(new MapBackward<TFunction>(y.First.Value, y.Value, y.Gradient));
            y.MoveGradientTo(y.First);
        }, this);
    }
}
