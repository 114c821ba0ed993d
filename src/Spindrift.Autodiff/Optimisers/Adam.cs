using System.Numerics.Tensors;

namespace Spindrift.Autodiff;

/// <summary>Adam (Kingma and Ba, 2015) with clipping of the gradient's norm, in each parameter's natural scale.</summary>
internal sealed class Adam(ParameterVector parameters, float clipNorm = float.PositiveInfinity)
{
    public const float UsualSquareDecay = 0.999f;

    private const float MeanDecay = 0.9f, Floor = 1e-8f;
    private readonly float[] scales = parameters.StepScales();
    private readonly float[] spare = new float[parameters.Count];

    public float[] Values { get; init; } = parameters.Values();

    public float[] Means { get; init; } = new float[parameters.Count];

    public float[] Squares { get; init; } = new float[parameters.Count];

    public int Steps { get; set; }

    /// <summary>How long the gradients' sizes are remembered.</summary>
    public float SquareDecay { get; init; } = UsualSquareDecay;

    /// <summary>Descends the gradient, which it overwrites. If that is not finite, changes nothing and returns false.</summary>
    public bool Step(Span<float> gradient, float learningRate)
    {
        TensorPrimitives.Multiply(gradient, scales, gradient);
        float norm = TensorPrimitives.Norm(gradient);
        if (!float.IsFinite(norm))
            return false;
        if (norm > clipNorm)
            TensorPrimitives.Multiply(gradient, clipNorm / norm, gradient);

        Steps++;
        TensorPrimitives.Lerp(gradient, Means, MeanDecay, Means);
        TensorPrimitives.Multiply(gradient, gradient, gradient);
        TensorPrimitives.Lerp(gradient, Squares, SquareDecay, Squares);
        TensorPrimitives.Divide(Squares, 1 - MathF.Pow(SquareDecay, Steps), spare);
        TensorPrimitives.Sqrt(spare, spare);
        TensorPrimitives.Add(spare, Floor, spare);
        TensorPrimitives.Divide(Means, spare, spare);
        TensorPrimitives.Multiply(spare, scales, spare);
        TensorPrimitives.MultiplyAdd(spare, -learningRate / (1 - MathF.Pow(MeanDecay, Steps)), Values, Values);
        parameters.Set(Values);
        return true;
    }
}
