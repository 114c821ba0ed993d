using Spindrift.Autodiff;
using static Spindrift.Experiments.KnownTask;

namespace Spindrift.Experiments;

/// <summary>Tasks that are hard in different ways, for checking that the learner's defaults are general.</summary>
internal static class Gallery
{
    public static IReadOnlyList<KnownTask> Tasks =>
        [Linear, Growth, Tracking, Radar, Pendulum, Lorenz, Volatility, Echoes, Cauchy];

    public static KnownTask Linear => new("linear", new() { States = ["a", "b"], Observations = ["p", "q"] }, new(
        initial: Gaussian.Standard(2),
        dynamics: Gaussian.Around(c => Tensor.Of(2, 2, 0.9f, 0.2f, -0.1f, 0.8f).Times(c.Previous), Fixed(1, 0.5)),
        measurement: Gaussian.Around(c => Tensor.Of(2, 2, 1, 0.5f, 0, 1).Times(c.State), Fixed(0.7, 1))), Steps: 50);

    /// <summary>A range and a bearing, thirty times apart in scale, of a position that wanders.</summary>
    private static KnownTask Radar => new(
        "radar",
        new() { States = ["x", "y", "vx", "vy"], Observations = ["range", "bearing"] },
        new(
            initial: Gaussian.Around(_ => Tensor.Of(4, 1, 60, 0, 0, 0), Fixed(10, 10, 0.5, 0.5)),
            dynamics: Gaussian.Around(Coast, Fixed(0.1, 0.1, 0.2, 0.2)),
            measurement: Gaussian.Around(RangeAndBearing, Fixed(1, 0.03))),
        Steps: 50);

    private static KnownTask Pendulum => new("pendulum", new() { States = ["angle", "rate"], Observations = ["offset"] }, new(
        initial: Gaussian.Around(_ => 0f, Fixed(1, 0.5)),
        dynamics: Gaussian.Around(Swing, Fixed(0.01, 0.1)),
        measurement: Gaussian.Around(c => c.State[0].Sin(), Fixed(0.3))), Steps: 100);

    /// <summary>Chaos, seen through one of its three coordinates.</summary>
    private static KnownTask Lorenz => new("lorenz", new() { States = ["x", "y", "z"], Observations = ["seen"] }, new(
        initial: Gaussian.Around(_ => Tensor.Of(3, 1, 0, 0, 25), Fixed(5, 5, 5)),
        dynamics: Gaussian.Around(Convect, Fixed(0.2, 0.2, 0.2)),
        measurement: Gaussian.Around(c => c.State[0], Fixed(1))), Steps: 100);

    /// <summary>The state sets only the size of the noise, so no linear filter can see it.</summary>
    private static KnownTask Volatility => new("volatility", new() { States = ["log_variance"], Observations = ["return"] }, new(
        initial: Gaussian.Standard(1),
        dynamics: Gaussian.Around(c => 0.95f * c.Previous, Fixed(0.3)),
        measurement: Gaussian.Around(1, _ => 0f, c => 0.5f * c.State)), Steps: 100);

    /// <summary>Each reading comes from one of two sharp, distant modes.</summary>
    private static KnownTask Echoes => new("echoes", new() { States = ["x"], Observations = ["y"] }, new(
        initial: Gaussian.Standard(1),
        dynamics: Gaussian.Around(c => 0.9f * c.Previous, Fixed(1)),
        measurement: new Mixture(
            Gaussian.Around(c => c.State + 4f, Fixed(0.3)), Gaussian.Around(c => c.State - 4f, Fixed(0.3)), 0.4f)), Steps: 50);

    /// <summary>Heavy tails in the dynamics, and a sensor in other units whose errors have no variance at all.</summary>
    private static KnownTask Cauchy => new("cauchy", new() { States = ["x"], Observations = ["y"] }, new(
        initial: Gaussian.Standard(1),
        dynamics: new StudentT(Gaussian.Around(c => 0.95f * c.Previous, Fixed(0.5)), degreesOfFreedom: 3),
        measurement: new StudentT(Gaussian.Around(c => 1000f * c.State, Fixed(500)), degreesOfFreedom: 1)), Steps: 50);

    private static Tensor RangeAndBearing(Conditions c) =>
        Tensor.Stack(c.State[..2].Square().SumRows().Sqrt(), Tensor.Atan2(c.State[1], c.State[0]));

    private static Tensor Swing(Conditions c)
    {
        Tensor rate = 0.98f * (c.Previous[1] - c.Previous[0].Sin());
        return Tensor.Stack(c.Previous[0] + 0.1f * rate, rate);
    }

    private static Tensor Convect(Conditions c)
    {
        Tensor p = c.Previous;
        for (int substep = 0; substep < 5; substep++)
            p += 0.01f * Tensor.Stack(10f * (p[1] - p[0]), p[0] * (28f - p[2]) - p[1], p[0] * p[1] - 8f / 3 * p[2]);
        return p;
    }
}
