namespace Spindrift;

/// <summary>
/// Draws each particle's process noise given the readings, by the Gaussian update. The weights correct for all that the
/// linearisation misses. It is for readings so precise that few of the model's own draws would land near them.
/// </summary>
internal sealed class GaussianProposal(StateSpaceModel model, ILineariser lineariser)
{
    /// <summary>A measurement that bends more than this across the cloud may have several answers, and this finds one.</summary>
    private const double MostCurvature = 0.5;

    private readonly IteratedUpdate update = new(model, lineariser);
    private readonly KernelDensity spread = new(model.Angles);
    private readonly ColumnMatrix root = new(), effect = new(), unit = new(), pull = new(), shift = new();
    private readonly double[] centre = new double[model.StateSize];
    private readonly Dictionary<int, SquareRootUpdate> noiseUpdates = [];

    /// <summary>Null where the update is no guide.</summary>
    public Proposed? Propose(StepPrior prior, Conditions given)
    {
        (StepRow row, int size, int count) = (prior.Row, prior.NoiseSize, given.Particles);
        if (row.Prior == Prior.Region || row.HasKnown || !prior.IsComplete || size == 0 || row.Interval == 0)
            return null;
        Tensor means = new Proposed(prior.Place(Tensor.Filled(size, count, 0), given)).WithoutNonFinite().Particles;
        spread.Fit(means, Tensor.Filled(1, count, 1f / count), bandwidth: 1);
        ColumnMatrix noise = (prior.Before is { } before
            ? lineariser.Dynamics(before.Mean, before.Deviation, row)
            : lineariser.Initial(row)).Noise;
        if (!Linearise(noise, size, prior))
            return null;

        // The noise is a state of its own, standard normal, which the readings see through slope * noise.
        Linearisation measurement = update.Measurement;
        effect.Clear(measurement.Mean.Length, size);
        unit.Clear(size, size);
        for (int column = 0; column < size; column++)
        {
            measurement.Slope.AddProduct(noise.Column(column), effect.Column(column));
            unit[column, column] = 1;
        }

        if (!noiseUpdates.TryGetValue(size, out SquareRootUpdate? seen))
            noiseUpdates[size] = seen = new(size, measurement.Mean.Length);
        seen.Factorise(unit, effect, measurement.Noise, row.Observation, update.NoiseScale(row));
        seen.Apply(update.Innovation(centre, row), shift.Clear(size, 1).Column(0));
        seen.GainTimes(measurement.Slope, pull);

        Tensor standard = Tensor.Normal(size, count), factor = seen.Posterior.ToTensor();
        Tensor mean = Tensor.Dense(-pull.ToTensor(), model.Angles.Offsets(means, spread.Centre), shift.ToTensor());
        Tensor drawn = Tensor.Dense(factor, standard, mean), logVolume = factor.Diagonal().Abs().Log().Sum();
        Tensor logCorrection = Fused.NormalLogDensity(drawn, 0f) - Fused.NormalLogDensity(standard, logVolume);
        return new Proposed(prior.Place(drawn, given), logCorrection).WithoutNonFinite();
    }

    /// <summary>
    /// Updates the Gaussian that matches the whole predicted cloud, to find where to linearise the measurement.
    /// </summary>
    private bool Linearise(ColumnMatrix noise, int size, StepPrior prior)
    {
        int states = centre.Length;
        (Tensor mean, Tensor factor) = (spread.Centre, spread.Factor);
        root.Clear(states, states + size);
        for (int row = 0; row < states; row++)
        {
            centre[row] = mean[row, 0] + (prior.Origin?.State[row] ?? 0);
            for (int column = 0; column < root.Columns; column++)
                root[row, column] = column < states ? factor[row, column] : noise[row, column - states];
        }

        return double.IsFinite(update.Run(centre, root.Square(), prior.Row)) && update.Curvature < MostCurvature;
    }
}
