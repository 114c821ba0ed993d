namespace Spindrift;

/// <summary>One run of the plain Gaussian filter. With no checks to trip, it is smooth in the parameters.</summary>
internal sealed class GaussianPass
{
    private readonly SpecifiedModel model;
    private readonly Sequence sequence;
    private readonly StepRow row;

    public GaussianPass(SpecifiedModel model, Sequence sequence, Tape tape)
    {
        (this.model, this.sequence, row) = (model, sequence, new(model));
        var general = new SigmaPointLineariser(model, tape);
        if (general.Prepare() is { } problem)
            throw FilterOptions.NotGaussian(problem);
        Lineariser = new EquationLineariser(model, general, tape) { DiscountsOutliers = false };
        Filter = new(model, Lineariser, lag: 0, tape);
        Truth = new double[model.StateSize];
    }

    public GaussianFilter Filter { get; }

    /// <summary>The last row's true states in the model's units; NaN where they are not known.</summary>
    public double[] Truth { get; }

    private EquationLineariser Lineariser { get; }

    /// <summary>Takes in a row. The first starts at its true states, or off them by a share of the prior's spread.</summary>
    /// <returns>Its log-likelihood, in the model's units.</returns>
    public double Step(int step, double startShare = 0)
    {
        (row.Step, row.Interval, row.Time) = (step, step == 0 ? 1 : sequence.IntervalAt(step), sequence.Times![step]);
        model.Units.States.ToModel(sequence.States?[step], Truth);
        model.Units.Observations.ToModel(sequence.Observations[step], row.Observation);
        model.Units.Actions.ToModel(sequence.ActionAt(step), row.Action);
        foreach (ref double value in row.Action.AsSpan())
            value = double.IsFinite(value) ? value : 0;
        row.Prior = step > 0 ? Prior.Previous : startShare != 0 ? Prior.Region : Prior.Initial;
        if (row.Prior == Prior.Initial)
            Truth.CopyTo(row.Known, 0);
        if (row.Prior == Prior.Region)
            StartOffTruth(startShare);
        double logLikelihood = Filter.Try(row);
        Filter.Accept(row);
        return logLikelihood;
    }

    private void StartOffTruth(double share)
    {
        Filter.DescribeInitial(row, row.Centre, row.Spread);
        for (int state = 0; state < Truth.Length; state++)
        {
            if (!double.IsNaN(Truth[state]))
            {
                (row.Centre[state], row.Spread[state]) =
                    (Truth[state] + share * row.Spread[state], Math.Abs(share) * row.Spread[state]);
            }
        }
    }
}
