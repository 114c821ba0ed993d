using static Spindrift.GridSystem;

namespace Spindrift;

/// <summary>Expectation-maximisation of a <see cref="GridSystem"/>.</summary>
internal sealed class GridFit(GridSystem start, Sequence[] runs)
{
    /// <summary>The gain in a row's log-likelihood that is not worth another round.</summary>
    private const double Tolerance = 2e-5;

    /// <summary>The grid cannot show less noise than this.</summary>
    private const double LeastDeviation = PointGap;

    public GridSystem System { get; private set; } = start;

    /// <summary>Minus the log-likelihood of a row, but for a constant, before the last round.</summary>
    public double Loss { get; private set; } = double.PositiveInfinity;

    public bool HasSettled { get; private set; }

    /// <summary>
    /// Readings that rise with the state, and ones that cannot tell its sign, each with and without memory. No round leads from
    /// one kind to the other.
    /// </summary>
    public static IEnumerable<GridSystem> Starts(LatentRuns data)
    {
        Func<double, double>[] shapes = [x => x, x => (x * x - 1) / 2, x => (1 - x * x) / 2];
        return from shape in shapes
               from memory in (double[])[0, 0.6]
               select new GridSystem(Curve(x => memory * x), [.. Enumerable.Repeat(0.5 / data.Actions, data.Actions)], 0.6,
                   [Curve(shape), .. Enumerable.Repeat(Curve(_ => 0), data.Readings - 1)],
                   [0.5, .. Enumerable.Repeat(1.0, data.Readings - 1)]);
    }

    public double Step()
    {
        var smoother = new GridSmoother(System);
        double loss = -runs.Sum(smoother.Add) / runs.Sum(run => run.Length);
        (Loss, HasSettled) = (loss, !(Math.Abs(Loss - loss) > Tolerance));
        (double[] dynamics, double deviation) = smoother.Dynamics.Solve();
        (double[] Values, double Deviation)[] readings = [.. smoother.Readings.Select(regression => regression.Solve())];
        System = new(dynamics[..Knots], dynamics[Knots..], Math.Max(LeastDeviation, deviation),
            [.. readings.Select(own => own.Values)], [.. readings.Select(own => Math.Max(LeastDeviation, own.Deviation))]);
        return Loss;
    }
}
