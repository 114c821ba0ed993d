using Spindrift.Autodiff;

namespace Spindrift.Experiments;

/// <summary>A simulated task. Its true model makes the data, and filtering with it is the limit for any learned one.</summary>
/// <param name="Name">Its name on the command line.</param>
/// <param name="Columns">The names of its columns.</param>
/// <param name="TrueModel">The model behind the data.</param>
/// <param name="Steps">The length of a sequence.</param>
/// <param name="Action">The known input at each step, if there is one.</param>
internal sealed record KnownTask(
    string Name, Columns Columns, StateSpaceModel TrueModel, int Steps, Func<int, double[]>? Action = null)
{
    /// <summary>The univariate growth model (Gordon et al., 1993). Squaring hides the sign, so beliefs have two modes.</summary>
    public static KnownTask Growth { get; } = new(
        "growth",
        new() { States = ["x"], Observations = ["y"], Actions = ["drive"] },
        new(
            initial: Gaussian.Around(_ => 0f, Fixed(Math.Sqrt(5))),
            dynamics: Gaussian.Around(Grow, Fixed(Math.Sqrt(10))),
            measurement: Gaussian.Around(c => c.State.Square() / 20f, Fixed(1))),
        Steps: 50,
        Action: step => [8 * Math.Cos(1.2 * step)]);

    /// <summary>A target in the plane, seen through skewed, heavy-tailed errors: mostly small, now and then huge.</summary>
    public static KnownTask Tracking { get; } = new(
        "tracking",
        new() { States = ["x", "y", "vx", "vy"], Observations = ["seen_x", "seen_y"] },
        new(
            initial: Gaussian.Around(_ => 0f, Fixed(3, 3, 1, 1)),
            dynamics: Gaussian.Around(Coast, Fixed(0.1, 0.1, 0.3, 0.3)),
            measurement: Gaussian.Around(c => c.State[..2], Fixed(1, 1)).WithNoiseThrough(new SkewedTails())),
        Steps: 100);

    public IReadOnlyList<Sequence> Simulate(int series, ulong seed) =>
        TrueModel.Simulate(series, Steps, seed, Action is null ? null : [.. Enumerable.Range(0, Steps).Select(Action)]);

    /// <summary>A position in the plane, moved by a velocity that slowly decays.</summary>
    public static Tensor Coast(Conditions c) => Tensor.Stack(c.Previous[..2] + c.Previous[2..], 0.95f * c.Previous[2..]);

    public static Covariance Fixed(params double[] deviations) => Covariance.Diagonal(deviations, learned: false);

    private static Tensor Grow(Conditions c) => 0.5f * c.Previous + 25f * c.Previous / (1f + c.Previous.Square()) + c.Action;

    /// <summary>sinh(a z + b) - sinh(b), scaled to slope 1 at zero: a short left tail and a very long right one.</summary>
    private sealed class SkewedTails : Flow
    {
        private const float Weight = 1.3f, Skew = 1.5f;
        private static readonly float Centre = MathF.Sinh(Skew), Slope = Weight * MathF.Cosh(Skew);

        public override Mapped Forward(Tensor value, Conditions given)
        {
            Tensor stretched = (Weight * value + Skew).Sinh();
            return new((stretched - Centre) / Slope, LogSlope(stretched));
        }

        public override Mapped Inverse(Tensor value, Conditions given)
        {
            Tensor stretched = Slope * value + Centre;
            return new((stretched.Asinh() - Skew) / Weight, -LogSlope(stretched));
        }

        private static Tensor LogSlope(Tensor stretched) =>
            (0.5f * (1f + stretched.Square()).Log() + MathF.Log(Weight / Slope)).SumRows();
    }
}
