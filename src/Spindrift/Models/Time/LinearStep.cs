using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>
/// A linear process over some time: x' = <see cref="Matrix"/> x + <see cref="Gain"/> push + noise, where push is what an
/// offset and a held action add in one unit step.
/// </summary>
internal sealed class LinearStep(int states)
{
    public ColumnMatrix Matrix { get; } = new ColumnMatrix().Clear(states, states);

    public ColumnMatrix Gain { get; } = new ColumnMatrix().Clear(states, states);

    public ColumnMatrix Covariance { get; } = new ColumnMatrix().Clear(states, states);

    public static LinearStep Of(Matrix<double> matrix, Matrix<double> gain, Matrix<double> covariance)
    {
        var step = new LinearStep(matrix.RowCount);
        step.Matrix.Set(matrix);
        step.Gain.Set(gain);
        step.Covariance.Set(covariance);
        return step;
    }

    /// <summary>The mean of the state afterwards.</summary>
    public void Apply(ReadOnlySpan<double> state, ReadOnlySpan<double> push, Span<double> result)
    {
        result.Clear();
        Matrix.AddProduct(state, result);
        Gain.AddProduct(push, result);
    }

    /// <summary>Becomes the first step followed by the second. Neither may be this one.</summary>
    public LinearStep SetChain(LinearStep first, LinearStep second, ColumnMatrix scratch)
    {
        Matrix.Clear(states, states).AddProduct(second.Matrix, first.Matrix);
        Gain.Set(second.Gain).AddProduct(second.Matrix, first.Gain);
        Covariance.Set(second.Covariance)
            .AddProduct(second.Matrix, scratch.Clear(states, states).AddProduct(second.Matrix, first.Covariance).Transpose());
        return this;
    }

    /// <summary>Becomes the polynomial in time whose coefficients are the given steps' matrices, the constant first.</summary>
    public LinearStep SetPolynomial(LinearStep[] terms, double time)
    {
        Horner(static step => step.Matrix);
        Horner(static step => step.Gain);
        Horner(static step => step.Covariance);
        return this;

        void Horner(Func<LinearStep, ColumnMatrix> part)
        {
            Span<double> sum = part(this).Set(part(terms[^1])).Entries;
            for (int order = terms.Length - 2; order >= 0; order--)
                System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(sum, time, part(terms[order]).Entries, sum);
        }
    }
}
