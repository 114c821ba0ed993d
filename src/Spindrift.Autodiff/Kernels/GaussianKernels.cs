using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>For each column z: log N(z; 0, I) minus the log of the scale that produced z.</summary>
internal readonly unsafe struct NormalLogDensity(Block z, Block logScale, Block result) : IKernel
{
    public const float HalfLogTau = 0.918938533f;

    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Block input = z;
        Repeating offset = new(logScale);
        V constant = -HalfLogTau * input.Rows;
        for (int i = 0; i < input.Columns; i += V.Count)
        {
            V squares = 0f;
            for (int row = 0; row < input.Rows; row++)
            {
                V value = V.Load(input.At(row) + i);
                squares = V.Fma(value, value, squares);
            }

            V.Store(V.Fma(squares, -0.5f, constant - offset.Load<V>(0, i)), result.Data + i);
        }
    }
}

/// <summary>y = shift + scale * x, with broadcasting: a diagonal Gaussian's draw.</summary>
internal readonly unsafe struct ScaleAndShift(Block x, Block scale, Block shift, Block y) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Repeating input = new(x, y), factor = new(scale, y), addend = new(shift, y);
        Block output = y.Flat;
        for (int row = 0; row < output.Rows; row++)
        {
            float* target = output.At(row);
            for (int i = 0; i < output.Columns; i += V.Count)
                V.Store(V.Fma(input.Load<V>(row, i), factor.Load<V>(row, i), addend.Load<V>(row, i)), target + i);
        }
    }
}

/// <summary>
/// Minus half the sum of squares of (value - mean) * whitener for each column. Given that result's gradient, it writes the
/// gradient of the mean instead.
/// </summary>
internal readonly unsafe struct DiagonalExponent(Block value, Block mean, Block whitener, Block result, Block gradient) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Repeating values = new(value);
        nint count = mean.Columns;
        if (!gradient.Exists)
            result.Clear();
        for (int row = 0; row < mean.Rows; row++)
        {
            float* means = mean.At(row), incoming = gradient.Data, target = result.At(gradient.Exists ? row : 0);
            V precision = whitener[row, 0] * whitener[row, 0], halved = precision * -0.5f;
            for (int i = 0; i < count; i += V.Count)
            {
                V residual = values.Load<V>(row, i) - V.Load(means + i);
                V.Store(incoming == null
                    ? V.Fma(residual * halved, residual, V.Load(target + i))
                    : residual * precision * V.Load(incoming + i), target + i);
            }
        }
    }
}
