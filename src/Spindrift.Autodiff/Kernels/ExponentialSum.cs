namespace Spindrift.Autodiff.Kernels;

/// <summary>A row's sum of exponentials, held as Sum * exp(Peak) so that it cannot overflow.</summary>
internal readonly record struct ExponentialSum(float Peak, double Sum, double SumOfSquares)
{
    public double Log => Peak + Math.Log(Sum);

    public double EffectiveCount => Sum * Sum / SumOfSquares;

    public ExponentialSum Plus(ExponentialSum other)
    {
        if (other.Peak > Peak)
            return other.Plus(this);
        double ratio = Math.Exp((double)other.Peak - Peak);
        return new(Peak, Sum + ratio * other.Sum, SumOfSquares + ratio * ratio * other.SumOfSquares);
    }
}
