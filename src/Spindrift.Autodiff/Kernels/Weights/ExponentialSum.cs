namespace Spindrift.Autodiff.Kernels;

/// <summary>A row's sum of exponentials, held as Sum * exp(Peak) so that it cannot overflow.</summary>
internal readonly record struct ExponentialSum(float Peak, double Sum, double SumOfSquares)
{
    public double Log => Peak + Math.Log(Sum);

    public double EffectiveCount => Sum * Sum / SumOfSquares;
}
