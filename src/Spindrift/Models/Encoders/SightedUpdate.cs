namespace Spindrift;

/// <summary>The Kalman update of a Gaussian prior by a frame's estimate of the state: the base of a proposal.</summary>
internal sealed class SightedUpdate(Gaussian prior, Landmarks landmarks)
{
    private readonly int[] rows = landmarks.Estimated;

    public Gaussian Proposal =>
        rows.Length == 0 ? prior : new(prior.Dimension, given => At(given).Mean, given => At(given).Factor, prior.Angles);

    /// <summary>What a proposal's flows see: how far off the estimate is, and how sure.</summary>
    public Tensor Innovation(Conditions given)
    {
        Sighting seen = landmarks.Read(given.Observation);
        return rows.Length == 0 ? seen.Estimate : Tensor.Stack(At(given).Surprise, seen.Doubt[..rows.Length]);
    }

    private (Tensor Mean, Factor Factor, Tensor Surprise) At(Conditions given) =>
        Tape.Current.Recall(this, given.Observation, (self: this, given), static c => c.self.Update(c.given));

    private (Tensor Mean, Factor Factor, Tensor Surprise) Update(Conditions given)
    {
        Sighting seen = landmarks.Read(given.Observation.Detach());
        // Without a frame the spread is in effect infinite, which leaves the prior.
        Tensor logs = seen.LogDeviation[..rows.Length] + (given.Present?[given.Present.Rows - 1, 0] == 0 ? 10f : 0f);
        var noise = new Factor(logs.Exp(), (-logs).Exp(), logs.SumRows(), IsDiagonal: true);
        Tensor mean = prior.Mean(given), offset = seen.Estimate[..rows.Length] - mean.PickRows(rows);
        Factor factor = prior.Factor(given);
        GaussianUpdate update = GaussianUpdate.Of(factor, Tensor.Identity(prior.Dimension).PickRows(rows), noise);
        Tensor variances = factor.ScaleMatrix.Square().SumColumns().PickRows(rows) + noise.Scale.Square();
        return (Tensor.Dense(update.Gain, offset, mean), update.Posterior, (offset / variances.Sqrt() * 0.5f).Asinh());
    }
}
