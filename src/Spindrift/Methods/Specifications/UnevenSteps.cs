using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>
/// A specification's dynamics over an interval other than one step. The values are exact. Gradients treat a change of the
/// matrix as a push that is held over the interval, and a change of the noise as the same at every length. They are zero on
/// average at the true values, as the exact ones are.
/// </summary>
internal sealed class UnevenSteps(LinearMap linear, Covariance covariance)
{
    /// <summary>Over a very short interval a row keeps this share of a step's noise, so that float32 can resolve it.</summary>
    public const float LeastNoise = 1e-3f;

    private readonly object factorKey = new();

    /// <summary>The process at the parameters' present values, made once for each tape.</summary>
    public LinearProcess Process => Tape.Current.Once(this, this, static self => self.MakeProcess());

    /// <summary>The mean after the interval.</summary>
    /// <param name="given">The step.</param>
    /// <param name="learned">What the terms beyond the linear map add in one step.</param>
    public Tensor Mean(Conditions given, Tensor learned)
    {
        LinearStep step = Process.Over(given.Interval);
        Tensor state = given.Previous, mean = step.Matrix.ToTensor().Times(state);
        if (given.Origin is not { } origin)
            return mean + step.Gain.ToTensor().Times(linear.Push(state, given) + learned);

        Span<double> action = stackalloc double[given.Action.Rows], shift = stackalloc double[state.Rows];
        for (int row = 0; row < action.Length; row++)
            action[row] = given.Action[row, 0];
        At(origin.Previous, action, given.Interval, shift);
        for (int row = 0; row < shift.Length; row++)
            shift[row] -= origin.State[row];
        return mean + Tensor.Dense(step.Gain.ToTensor(), learned, Origin.Column(shift));
    }

    /// <summary>The linear part's mean from one point, in double.</summary>
    public void At(ReadOnlySpan<double> state, ReadOnlySpan<double> action, double interval, Span<double> result)
    {
        Span<double> zero = stackalloc double[state.Length], push = stackalloc double[state.Length];
        zero.Clear();
        linear.At(zero, action, push);
        Process.Over(interval).Apply(state, push, result);
    }

    /// <summary>The slope of the linear part's mean.</summary>
    public Tensor Matrix(double interval)
    {
        LinearStep step = Process.Over(interval);
        return Tensor.Dense(step.Gain.ToTensor(), linear.Matrix - linear.Matrix.Detach(), step.Matrix.ToTensor());
    }

    public Factor Factor(Conditions given) => given.Interval == 1
        ? covariance.Factor
        : Tape.Current.Recall(factorKey, given.Action, (self: this, given.Interval), static c => c.self.FactorOver(c.Interval));

    private Factor FactorOver(double interval)
    {
        Factor unit = covariance.Factor;
        Tensor lower = Process.RootOver(interval).ToTensor(), scale = unit.ScaleMatrix;
        for (int row = 0; row < lower.Rows; row++)
            lower.Value[row, row] = Math.Max(lower[row, row], LeastNoise * scale[row, row]);
        return Spindrift.Factor.OfLower(scale.NeedsGradient ? lower.Times(unit.WhitenerMatrix.Detach().Times(scale)) : lower);
    }

    private LinearProcess MakeProcess()
    {
        int size = covariance.Dimension;
        Matrix<double> root = Matrix<double>.Build.DenseOfRowMajor(
            size, size, covariance.Factor.ScaleMatrix.ToArray().Select(value => (double)value));
        return new(linear.ExactMatrix, root.TransposeAndMultiply(root));
    }
}
