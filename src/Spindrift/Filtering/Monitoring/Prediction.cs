namespace Spindrift;

/// <summary>Roughly where a filter expects each reading, and what one that is set aside then costs.</summary>
internal sealed class Prediction(StateSpaceModel model)
{
    /// <summary>A reading this many spreads out is examined. Only its likelihood can condemn it.</summary>
    public const double Far = 6;

    private readonly double[] centre = new double[model.Measurement.Dimension], spread = new double[model.Measurement.Dimension];

    /// <summary>False if the model cannot say where its readings should be. They are then taken to be of unit size.</summary>
    public bool IsKnown { get; private set; }

    public Prediction Of(RecursiveFilter filter, StepRow row)
    {
        IsKnown = filter.Predict(row, centre, spread);
        for (int column = 0; column < centre.Length; column++)
        {
            if (!IsKnown || !double.IsFinite(centre[column] + spread[column]))
                (centre[column], spread[column]) = (0, 1);
            else if (spread[column] == 0)
                spread[column] = 1;
        }

        return this;
    }

    public ReadOnlySpan<double> Centre => centre;

    /// <summary>How many spreads the reading lies from its centre.</summary>
    public double Distance(StepRow row, int column) =>
        double.MinNumber(1e100, Math.Abs(model.ObservedAngles.Offset(column, row.Observation, centre)) / spread[column]);

    public bool IsFar(StepRow row, int column) =>
        IsKnown && row.Has(column) && column < model.ObservationSize && Distance(row, column) > Far;

    /// <summary>
    /// The reading's log-density under a Cauchy distribution about the prediction. That is a density like any other, so a
    /// model gains nothing by setting readings aside, and it is finite however absurd they are.
    /// </summary>
    public double LogDensity(StepRow row, int column) =>
        -Math.Log(Math.PI * spread[column]) - Math.Log(1 + Math.Pow(Distance(row, column), 2));

    /// <summary>The sum of that over the readings that are present.</summary>
    public double LogDensity(StepRow row)
    {
        double sum = 0;
        for (int column = 0; column < centre.Length; column++)
            sum += row.Has(column) ? LogDensity(row, column) : 0;
        return sum;
    }
}
