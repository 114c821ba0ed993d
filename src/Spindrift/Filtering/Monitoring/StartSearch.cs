namespace Spindrift;

/// <summary>Moves the region that a filter starts from to the nearest place that explains the readings.</summary>
internal sealed class StartSearch(StateSpaceModel model, ILineariser? lineariser, Tape tape)
{
    private const int MostSteps = 20;

    private readonly SquareRootUpdate update = new(model.StateSize, model.Measurement.Dimension);
    private readonly ColumnMatrix root = new();
    private readonly double[] point = new double[model.StateSize], next = new double[model.StateSize];
    private readonly double[] narrow = new double[model.StateSize], innovation = new double[model.Measurement.Dimension];

    /// <summary>Changes the row's region. With no means to follow, it can only be widened.</summary>
    /// <param name="row">The readings, and a region.</param>
    /// <param name="distance">How many spreads the furthest reading lies from what the region predicts.</param>
    public void Move(StepRow row, double distance)
    {
        if (lineariser is null)
        {
            Widen(row, distance, row.Spread);
            return;
        }

        for (int state = 0; state < point.Length; state++)
            narrow[state] = row.Spread[state] / 100;
        // The region is widened until it no longer holds the point back from the readings.
        for (double factor = 30 * distance; factor < 1e9 * distance; factor *= 1e3)
        {
            Widen(row, factor, next);
            root.SetDiagonal(next);
            row.Centre.CopyTo(point, 0);
            for (int step = 0; step < MostSteps && GaussNewtonStep(row, lineariser) > 0.01; step++)
                continue;
            if (update.Misfit < row.Readings)
                break;
        }

        // The readings have placed the region, so it must not claim to be surer than they are.
        for (int state = 0; state < point.Length; state++)
        {
            double shift = Math.Abs(point[state] - row.Centre[state]);
            row.Spread[state] = Math.Max(row.Spread[state], Math.Min(shift, 3 * update.Posterior.RowLength(state)));
        }

        point.CopyTo(row.Centre, 0);
    }

    private void Widen(StepRow row, double factor, double[] result)
    {
        for (int state = 0; state < result.Length; state++)
            result[state] = row.Spread[state] * (model.Angles.IsRotation(state) ? 1 : factor);
    }

    /// <summary>Returns how far the point moved, in the deviations that the readings leave.</summary>
    private double GaussNewtonStep(StepRow row, ILineariser means)
    {
        tape.Rewind();
        Linearisation measurement = means.Measurement(point, narrow, row);
        for (int i = 0; i < innovation.Length; i++)
            innovation[i] = row.Has(i) ? model.ObservedAngles.Offset(i, row.Observation, measurement.Mean) : 0;
        for (int state = 0; state < point.Length; state++)
            next[state] = point[state] - row.Centre[state];
        measurement.Slope.AddProduct(next, innovation);
        update.Factorise(root, measurement.Slope, measurement.Noise, row.Observation);
        row.Centre.CopyTo(next, 0);
        if (double.IsNaN(update.Apply(innovation, next)))
            return 0;

        double moved = 0;
        for (int state = 0; state < point.Length; state++)
            moved = Math.Max(moved, Math.Abs(next[state] - point[state]) / (update.Posterior.RowLength(state) + 1e-300));
        next.CopyTo(point, 0);
        return moved;
    }
}
