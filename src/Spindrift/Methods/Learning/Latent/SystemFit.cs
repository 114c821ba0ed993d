using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>
/// Levenberg-Marquardt steps on a <see cref="PredictionLoss"/>. Each tries eight dampings in one pass. All values are doubles,
/// since a precise sensor can resolve a millionth of its range.
/// </summary>
internal sealed class SystemFit
{
    /// <summary>The gain for each error that is not worth another step.</summary>
    private const double Tolerance = 2e-4;

    /// <summary>A difference spans this share of a standard error.</summary>
    private const double ShareOfError = 1e-3;

    private static readonly double[] Dampings = [1e-3, 1e-2, 0.1, 0.3, 1, 3, 30, 1000];

    private readonly LatentSystem start;
    private readonly PredictionLoss loss;
    private readonly int[] free;
    private readonly int[][] groups, noiseRows;
    private readonly double[] priorScales;
    private double[] values, steps;
    private double damping = 1e-3;
    private int idleSteps;

    public SystemFit(LatentSystem start, PredictionWindow[] windows, Func<Place, bool> isFree, Workers workers)
    {
        (this.start, values, loss) = (start, start.Values, new(start, windows, workers));
        (int Index, Place Item)[] places = [.. start.Places.Index().Where(place => isFree(place.Item))];
        free = [.. places.Select(place => place.Index)];
        steps = [.. free.Select(_ => 1e-9)];
        priorScales = [.. places.Select(place => PriorScale(place.Item.Block, place.Item.Row, place.Item.Column))];
        groups = [.. Enumerable.Range(0, free.Length).GroupBy(i => GroupOf(places[i].Item)).Select(group => group.ToArray())];
        noiseRows = [.. groups.Where(group =>
            places[group[0]].Item.Block is SystemBlock.ProcessRoot or SystemBlock.NoiseRoot or SystemBlock.InitialRoot)];
        Loss = loss.At([values])[0] + Penalty(values);
    }

    public LatentSystem System => start.With(values);

    public double Loss { get; private set; }

    public double Count => loss.Count;

    public int FreeValues => free.Length;

    public bool HasSettled => idleSteps >= 3 || !double.IsFinite(Loss);

    public void Step()
    {
        (Vector<double> gradient, Matrix<double> information) = loss.Around(values, free, steps);
        steps = [.. information.Diagonal().Select(own => Math.Clamp(ShareOfError / Math.Sqrt(own), 1e-12, 1e-6))];
        for (int i = 0; i < free.Length; i++)
        {
            double pull = 2 / (priorScales[i] * priorScales[i] + values[free[i]] * values[free[i]]);
            gradient[i] += pull * values[free[i]];
            information[i, i] += pull;
        }

        // A matrix's row is damped as a whole. Otherwise a weight that matters little would be free to take huge steps.
        double[] stiffness = new double[free.Length];
        foreach (int[] group in groups)
        {
            double mean = group.Average(i => information[i, i]) + 1e-9;
            Array.ForEach(group, i => stiffness[i] = mean);
        }

        // The information of a noise's factor vanishes with the factor, so a row is kept from moving by more than its length.
        foreach (int[] row in noiseRows)
        {
            double restraint =
                Math.Sqrt(row.Sum(i => gradient[i] * gradient[i]) / (row.Sum(i => Math.Pow(values[free[i]], 2)) + 1e-30));
            Array.ForEach(row, i => information[i, i] += restraint);
        }

        double[][] points = [.. Dampings.Select(factor => Moved(gradient, information, stiffness, damping * factor))];
        (int best, double least) =
            loss.At(points).Zip(points, (own, point) => own + Penalty(point)).Index().MinBy(each => each.Item);
        idleSteps = Loss - least > Tolerance * Count ? 0 : idleSteps + 1;
        damping = Math.Max(1e-13, damping * (least < Loss ? Dampings[best] : 1e5));
        if (least < Loss)
            (Loss, values) = (least, points[best]);
    }

    /// <summary>Each row of a matrix is a group, and so are all of a layer's inner weights.</summary>
    private static (SystemBlock Block, int Row) GroupOf(Place place) =>
        (place.Block, place.Block is SystemBlock.DynamicsUnits or SystemBlock.MeasurementUnits ? 0 : place.Row);

    private double[] Moved(Vector<double> gradient, Matrix<double> information, double[] stiffness, double share)
    {
        double[] moved = [.. values];
        double[] step = DampedSolver.Solve(information, [.. stiffness.Select(own => share * own)], [.. gradient]);
        for (int i = step.All(double.IsFinite) ? 0 : free.Length; i < free.Length; i++)
            moved[free[i]] -= step[i];
        return moved;
    }

    /// <summary>
    /// Minus the log of a Cauchy prior. It holds idle units near zero, and lets the data make one as sharp as a switch.
    /// </summary>
    private double Penalty(double[] point) =>
        free.Zip(priorScales, (index, scale) => Math.Log(1 + Math.Pow(point[index] / scale, 2))).Sum();

    /// <summary>States have unit spread, and a unit's effect on one is measured by how far it moves in a step.</summary>
    private double PriorScale(SystemBlock block, int row, int column) => block switch
    {
        SystemBlock.DynamicsUnits or SystemBlock.MeasurementUnits => 1,
        SystemBlock.Dynamics when column > start.Dynamics.Inputs => start.Dynamics.Outer.Row(row, 0, start.Dynamics.Inputs)
            .MapIndexed((at, value) => at == row ? value - 1 : value).L2Norm() + 1e-9,
        SystemBlock.Measurement when column > start.Measurement.Inputs => 1,
        _ => double.PositiveInfinity,
    };
}
