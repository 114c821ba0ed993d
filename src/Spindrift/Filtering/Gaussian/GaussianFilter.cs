using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>
/// Keeps the belief as one Gaussian, in double and as a square-root factor. For a linear-Gaussian model it is the exact
/// Kalman filter.
/// </summary>
internal sealed class GaussianFilter : RecursiveFilter
{
    private readonly StateSpaceModel model;
    private readonly ILineariser lineariser;
    private readonly IteratedUpdate update;
    private readonly Tape tape;
    private readonly GaussianBelief now, earlier;
    private readonly double[] mean, deviation, meanBefore, predicted, smoothed;
    private readonly ColumnMatrix rootBefore = new(), predictedRoot = new(), smoothedRoot = new(), scratch = new();
    private readonly BackwardStep[] history;
    private readonly bool[] factoredColumns;
    private SquareRootUpdate? backward, seen;
    private Linearisation? dynamics;
    private long accepted;

    // The interval that the factors at hand were made for, from the present root; NaN if they were made from another.
    private double factoredInterval = double.NaN;

    public GaussianFilter(StateSpaceModel model, ILineariser lineariser, int lag, Tape tape)
    {
        (this.model, this.lineariser, this.tape) = (model, lineariser, tape);
        int size = model.StateSize;
        update = new(model, lineariser);
        now = new(model.ReportedStates, model.Angles, model.Units.States);
        earlier = new(model.ReportedStates, model.Angles, model.Units.States);
        (mean, deviation, predicted, smoothed) = (new double[size], new double[size], new double[size], new double[size]);
        meanBefore = new double[size];
        history = [.. Enumerable.Range(0, lag).Select(_ => new BackwardStep(size))];
        factoredColumns = new bool[model.Measurement.Dimension];
    }

    public override ReadOnlySpan<double> Mean => mean;

    public override ReadOnlySpan<double> Deviation => deviation;

    /// <summary>A factor of the accepted covariance.</summary>
    public ColumnMatrix Root { get; } = new();

    /// <summary>The step that was last tried.</summary>
    public IteratedUpdate Tried => update;

    public override Belief Belief => now;

    public override double Try(StepRow row)
    {
        bool isRepeat = IsRepeat(row);
        PredictState(row, isRepeat);
        if (row.Prior == Prior.Initial && !row.HasKnown && row.IsObserved && !lineariser.IsLinear)
            OrientationSearch.Choose(predicted, predictedRoot, model.Angles.Quaternion, update, row);
        double logLikelihood = update.Run(predicted, predictedRoot, row, isRepeat);
        double sum = System.Numerics.Tensors.TensorPrimitives.SumOfSquares<double>(update.Root.Entries);
        foreach (double value in update.Mean)
            sum += value * value;
        return double.IsFinite(sum) ? logLikelihood : double.NaN;
    }

    public override void Accept(StepRow row)
    {
        if (row.Prior == Prior.Previous)
        {
            mean.CopyTo(meanBefore, 0);
            rootBefore.Set(Root);
            if (history.Length > 0)
                Link(history[accepted % history.Length]);
        }

        accepted = row.Prior == Prior.Previous ? accepted + 1 : 0;
        update.Mean.CopyTo(mean, 0);
        model.Angles.Normalise(mean);
        // A root that has settled is kept to the bit, so that the factors made from it can be used again.
        if (row.Prior != Prior.Previous || !HasSettled())
        {
            Root.Set(update.Root).RowLengths(deviation);
            factoredInterval = double.NaN;
        }

        now.Set(mean, Root, deviation);
    }

    /// <summary>Takes in those of the states that are known, but for the given noise, after their step was accepted.</summary>
    public SquareRootUpdate See(ReadOnlySpan<double> states, double noise)
    {
        seen ??= new(mean.Length, mean.Length);
        Array.Fill(smoothed, 1);
        scratch.SetDiagonal(smoothed);
        Array.Fill(smoothed, noise);
        seen.Factorise(Root, scratch, smoothedRoot.SetDiagonal(smoothed), states);
        for (int state = 0; state < mean.Length; state++)
            smoothed[state] = model.Angles.Offset(state, states, mean);
        seen.Apply(smoothed, mean);
        Root.Set(seen.Posterior).RowLengths(deviation);
        factoredInterval = double.NaN;
        return seen;
    }

    public override bool Predict(StepRow row, Span<double> centre, Span<double> spread)
    {
        // Every try of one row has the same prediction, so the one that is waiting to be accepted stays valid.
        PredictState(row, isRepeat: false);
        predictedRoot.RowLengths(smoothed);
        Observe(predicted, smoothed, predictedRoot, row, centre, spread);
        return true;
    }

    public override void DescribeInitial(StepRow row, Span<double> centre, Span<double> spread)
    {
        Linearisation initial = lineariser.Initial(row);
        initial.Mean.CopyTo(centre);
        initial.Noise.RowLengths(spread);
    }

    public override double Misfit(StepRow row) => update.Misfit / model.Persistence;

    public override Belief Expect(StepRow row)
    {
        double[] centre = new double[factoredColumns.Length], spread = new double[centre.Length];
        Observe(mean, deviation, Root, row, centre, spread);
        model.ObservedAngles.Normalise(centre);
        return new GaussianBelief(model.ObservationSize, model.ObservedAngles, model.Units.Observations)
            .Set(centre, new ColumnMatrix().Set(scratch), spread);
    }

    public override Belief Look(int stepsBack)
    {
        mean.CopyTo(smoothed, 0);
        smoothedRoot.Set(Root);
        for (int back = 1; back <= Math.Min(stepsBack, accepted); back++)
            history[(accepted - back) % history.Length].Apply(smoothed, smoothedRoot, model.Angles, scratch);
        Span<double> spread = stackalloc double[mean.Length];
        smoothedRoot.RowLengths(spread);
        return earlier.Set(smoothed, smoothedRoot, spread);
    }

    /// <summary>Fills in the accepted step's link to the one before: an update in which the later state is the reading.</summary>
    public BackwardStep Link(BackwardStep link)
    {
        backward ??= new(mean.Length, mean.Length);
        backward.Factorise(rootBefore, dynamics!.Slope, dynamics.Noise, predicted);
        Array.Fill(smoothed, 1);
        backward.GainTimes(scratch.SetDiagonal(smoothed), link.Gain);
        link.Noise.Set(backward.Posterior);
        meanBefore.CopyTo(link.Mean, 0);
        predicted.CopyTo(link.Predicted, 0);
        return link;
    }

    public override void Transfer(StateTransfer state)
    {
        factoredInterval = double.NaN;
        state.Values<double>(mean);
        if (state.Version == 1)
        {
            ReadFirstVersion(state);
        }
        else
        {
            Root.Transfer(state);
            state.Value(ref accepted);
            Array.ForEach(history, link => link.Transfer(state));
        }

        if (Root.Rows == mean.Length)
            Root.RowLengths(deviation);
    }

    /// <summary>Version 1 has the user's units, and the covariance from before the update with the columns that it saw.</summary>
    private void ReadFirstVersion(StateTransfer state)
    {
        Scaling units = model.Units.States;
        Matrix<double> covariance = CreateMatrix.Dense<double>(mean.Length, mean.Length);
        state.Values<double>(covariance.AsColumnMajorArray());
        Matrix<double> factor = Semidefinite.LowerFactor((covariance + covariance.Transpose()) / 2, "The saved covariance");
        predictedRoot.Clear(mean.Length, mean.Length);
        foreach ((int i, int j, double value) in factor.EnumerateIndexed())
            predictedRoot[i, j] = value / units.Scales[i];
        units.ToModel(mean, mean);
        var row = new StepRow(model);
        for (int column = 0; column < row.Observation.Length; column++)
            row.Observation[column] = state.Value(false) ? 0 : double.NaN;
        update.Run(mean, predictedRoot, row);
        Root.Set(update.Root);
    }

    private bool IsRepeat(StepRow row)
    {
        bool isRepeat = lineariser.IsLinear && row.Prior == Prior.Previous && row.Interval == factoredInterval;
        for (int column = 0; column < factoredColumns.Length; column++)
        {
            isRepeat &= factoredColumns[column] == row.Has(column);
            factoredColumns[column] = row.Has(column);
        }

        factoredInterval = row.Prior == Prior.Previous ? row.Interval : double.NaN;
        return isRepeat;
    }

    private bool HasSettled()
    {
        for (int column = 0; column < mean.Length; column++)
        {
            for (int row = 0; row < mean.Length; row++)
            {
                if (!(Math.Abs(update.Root[row, column] - Root[row, column]) <= 1e-13 * deviation[row]))
                    return false;
            }
        }

        return true;
    }

    private void PredictState(StepRow row, bool isRepeat)
    {
        if (!lineariser.IsLinear)
            tape.Rewind();
        if (row.Prior == Prior.Previous)
        {
            dynamics = lineariser.Dynamics(mean, deviation, row);
            dynamics.Mean.CopyTo(predicted, 0);
            if (!isRepeat)
                predictedRoot.SetPushed(dynamics.Slope, Root, dynamics.Noise);
            return;
        }

        factoredInterval = double.NaN;
        if (row.Prior == Prior.Region)
        {
            row.Centre.CopyTo(predicted, 0);
            predictedRoot.SetDiagonal(row.Spread);
            return;
        }

        Linearisation initial = lineariser.Initial(row);
        predictedRoot.Set(initial.Noise);
        for (int state = 0; state < mean.Length; state++)
        {
            bool isKnown = !double.IsNaN(row.Known[state]);
            predicted[state] = isKnown ? row.Known[state] : initial.Mean[state];
            for (int column = 0; isKnown && column < predictedRoot.Columns; column++)
                predictedRoot[state, column] = 0;
        }
    }

    private void Observe(
        ReadOnlySpan<double> state, ReadOnlySpan<double> deviations, ColumnMatrix root, StepRow row,
        Span<double> centre, Span<double> spread)
    {
        Linearisation measurement = lineariser.Measurement(state, deviations, row);
        measurement.Mean.CopyTo(centre);
        scratch.SetPushed(measurement.Slope, root, measurement.Noise).RowLengths(spread);
    }
}
