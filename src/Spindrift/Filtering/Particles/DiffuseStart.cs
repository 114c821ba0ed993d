namespace Spindrift;

/// <summary>
/// Runs the Gaussian filter over a sequence's first rows, while the belief is far wider than the readings are precise and the
/// model is linear across it. No number of particles could cover such a belief, and float32 could not resolve it.
/// </summary>
internal sealed class DiffuseStart(StateSpaceModel model, ILineariser lineariser, Tape tape)
{
    private const double MostCurvature = 1e-3;
    private const int StepsAhead = 3;

    // Tempering keeps the shape of noise that is not Gaussian, so there it is left all that it can do.
    private readonly double diffuse = model.Measurement is Gaussian ? 100 : 1e5;
    private readonly ColumnMatrix ahead = new(), moved = new(), seen = new();
    private readonly double[] deviation = new double[model.StateSize], floor = new double[model.Measurement.Dimension];
    private readonly GaussianFilter gaussian = new(model, lineariser, lag: 0, tape);
    private int rowsLeft;

    public double[] Mean => gaussian.Tried.Mean;

    public ColumnMatrix Root => gaussian.Tried.Root;

    /// <summary>The row's log-likelihood; null if it is for the particles to take.</summary>
    public double? Try(StepRow row)
    {
        if (row.Prior == Prior.Previous ? rowsLeft == 0 : row.Prior == Prior.Region || row.HasKnown)
            return null;
        if (row.Prior == Prior.Initial && lineariser.Initial(row) is var initial && !IsDiffuse(initial.Mean, initial.Noise, row))
            return null;
        return gaussian.Try(row);
    }

    public void End() => rowsLeft = 0;

    public void Accept(StepRow row)
    {
        gaussian.Accept(row);
        // So many readings show whatever can be seen. What is still wide then stays wide, and particles can carry it.
        rowsLeft = (row.Prior == Prior.Initial ? model.StateSize + 2 : rowsLeft) - (row.IsObserved ? 1 : 0);
        if (!IsDiffuse(gaussian.Mean, gaussian.Root, row))
            rowsLeft = 0;
    }

    public void Transfer(StateTransfer state)
    {
        state.Value(ref rowsLeft);
        if (rowsLeft > 0)
            gaussian.Transfer(state);
    }

    /// <summary>Whether, within a few steps, the belief spreads some reading far wider than a step's own noise does.</summary>
    private bool IsDiffuse(ReadOnlySpan<double> mean, ColumnMatrix root, StepRow row)
    {
        ahead.Set(root).RowLengths(deviation);
        Linearisation dynamics = lineariser.Dynamics(mean, deviation, row);
        Linearisation measurement = lineariser.Measurement(mean, deviation, row);
        if (!(Math.Max(dynamics.Curvature, measurement.Curvature) < MostCurvature))
            return false;
        // The first columns are a part's own noise. The rest is rounding, across so wide a belief.
        ColumnMatrix noise = dynamics.Noise.Truncate(dynamics.OwnNoises);
        ColumnMatrix error = measurement.Noise.Truncate(measurement.OwnNoises);
        seen.SetPushed(measurement.Slope, noise, error).RowLengths(floor);
        for (int step = 0; step <= StepsAhead; step++)
        {
            seen.SetPushed(measurement.Slope, ahead, error);
            for (int column = 0; column < floor.Length; column++)
            {
                if (seen.RowLength(column) > diffuse * floor[column])
                    return true;
            }

            ahead.Set(moved.SetPushed(dynamics.Slope, ahead, noise));
        }

        return false;
    }
}
