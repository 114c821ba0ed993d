namespace Spindrift;

/// <summary>Questions about a cloud that a few simulated particles can answer, at a small part of a step's cost.</summary>
internal sealed class CloudProbes(StateSpaceModel model, ParticleFilter filter)
{
    private const int Count = 64, StepsAhead = 4;

    /// <summary>Process noise under this share of the cloud's spread cannot make up for what resampling loses.</summary>
    private const double Quiet = 0.05;

    private bool? isContinuous;

    /// <summary>False if some state takes whole numbers or a few values, between which a kernel must not put it.</summary>
    public bool IsContinuous => isContinuous ??= TestContinuity();

    /// <summary>Each reading's median and half its central 68%, under the step's prior.</summary>
    public void Predict(StepPrior prior, Span<double> centre, Span<double> spread)
    {
        Conditions given = prior.Given(prior.Before is null ? null : prior.Parents(prior.Pick(Count)), Count);
        Tensor states = new Proposed(prior.Sample(given)).WithoutNonFinite().Particles;
        Tensor readings = model.Measurement.Sample(given with { State = model.Angles.Normalise(states) });
        Describe(readings, model.ObservedAngles, prior.Origin?.Observation, centre, spread);
    }

    public void DescribeInitial(StepRow row, Span<double> centre, Span<double> spread) =>
        Describe(model.Initial.Sample(filter.ConditionsOf(null, row.ToInput(null), Count)), model.Angles, null, centre, spread);

    /// <summary>The mean log-density of readings simulated at the given states, less that of the real ones.</summary>
    public double Misfit(Conditions atStates)
    {
        Tensor simulated = model.Measurement.Sample(atStates) * (atStates.Present ?? 1f);
        double misfit = (filter.LogFit(atStates with { Observation = simulated }) - filter.LogFit(atStates)).Mean()[0, 0];
        return double.IsNaN(misfit) ? 0 : misfit / model.Persistence;
    }

    /// <summary>Whether pairs of copies stay far closer together in some state than the cloud, or each mode, is wide.</summary>
    public bool AreDynamicsQuiet(StepPrior prior)
    {
        ReadOnlySpan<int> picks = prior.Pick(Count / 2);
        Span<int> pairs = stackalloc int[Count];
        for (int i = 0; i < Count; i++)
            pairs[i] = picks[i / 2];
        Cloud parents = prior.Parents(pairs);
        Tensor states = Run(prior.Given(parents, Count) with { Interval = 1 });
        for (int row = 0; row < states.Rows; row++)
        {
            double gap = 0;
            for (int i = 0; i < Count; i += 2)
                gap += Math.Abs(model.Angles.Wrap(row, states[row, i] - states[row, i + 1])) / (Count / 2);
            double deviation = prior.Before!.Deviation[row];
            if (gap < Quiet * deviation && !HasModesWithin(Math.Min(gap / Quiet, deviation / 5), parents.Particles, row))
                return true;
        }

        return false;
    }

    /// <summary>
    /// The width of the cloud's modes as a share of its own, in the state where that is least; 1 if it has no separate ones. A
    /// kernel must be that much narrower, even if it is needed only for another state.
    /// </summary>
    public static float ModeShare(Tensor particles, ReadOnlySpan<double> deviations)
    {
        const int Picked = 32;
        Span<double> distances = stackalloc double[Picked * Picked / 2];
        double least = 1;
        for (int row = 0; row < particles.Rows; row++)
        {
            ReadOnlySpan<float> values = particles.Value.Row(row);
            (int count, int stride) = (0, values.Length / Picked);
            for (int i = 0; i < Picked; i++)
            {
                for (int j = 0; j < i; j++)
                    count += (distances[count] = Math.Abs(values[i * stride] - values[j * stride])) > 0 ? 1 : 0;
            }

            // A tenth of a Gaussian's pairs are within 0.178 of its deviation.
            distances[..count].Sort();
            least = count < Picked ? least : Math.Min(least, distances[count / 10] / 0.178 / deviations[row]);
        }

        return least < 0.2 ? (float)Math.Max(least / 2, 1e-3) : 1;
    }

    private static void Describe(Tensor draws, AngleRows angles, double[]? origin, Span<double> centre, Span<double> spread)
    {
        Tensor about = angles.Any ? angles.Mean(draws, Tensor.Filled(1, Count, 1f / Count)) : 0f;
        draws = angles.Offsets(draws.Repeat(Count), about) + about;
        for (int row = 0; row < draws.Rows; row++)
        {
            Span<float> sorted = draws.Value.Row(row);
            sorted.Sort();
            sorted = sorted[Math.Min(sorted.Count(float.NaN), Count - 1)..];
            int tail = sorted.Length * 16 / 100;
            centre[row] = sorted[sorted.Length / 2] + (origin?[row] ?? 0);
            // Small counts can be the same in most draws.
            spread[row] =
                sorted[^(tail + 1)] > sorted[tail] ? (sorted[^(tail + 1)] - sorted[tail]) / 2.0 : sorted[^1] - sorted[0];
        }
    }

    /// <summary>
    /// Whether the particles, which come in pairs, lie as close together as those of a Gaussian of this deviation. A kernel as
    /// wide as the whole cloud would blur such modes.
    /// </summary>
    private bool HasModesWithin(double deviation, Tensor particles, int row)
    {
        (int near, int all) = (0, 0);
        for (int i = 0; i < Count; i += 2)
        {
            for (int j = 0; j < i; j += 2, all++)
            {
                double distance = Math.Abs(model.Angles.Wrap(row, particles[row, i] - particles[row, j]));
                near += distance > 0 && distance < 0.36 * deviation ? 1 : 0;
            }
        }

        // A fifth of a Gaussian's pairs are within 0.36 of its deviation.
        return near > all / 5;
    }

    private Tensor Run(Conditions given)
    {
        for (int step = 0; step < StepsAhead; step++)
            given = given with { Previous = model.Angles.Normalise(model.Dynamics.Sample(given)) };
        return given.Previous;
    }

    private bool TestContinuity()
    {
        if (model.HasDiscreteStates is { } isDiscrete)
            return !isDiscrete;
        if (model.Dynamics.Moving is Gaussian)
            return true;
        Tape.Current.Random.Restart(0);
        var given = new Conditions
        {
            Particles = Count,
            Action = Tensor.Filled(model.Units.Actions.Count, 1, 0),
            Memory = model.Recurrence?.Start(),
        };
        Tensor states = Run(given with { Step = 1, Previous = model.Initial.Sample(given) }) + Tensor.Filled(1, Count, 0);
        for (int row = 0; row < states.Rows; row++)
        {
            Span<float> values = states.Value.Row(row);
            values.Sort();
            (int distinct, bool areWhole) = (1, true);
            for (int i = 1; i < Count; i++)
                (distinct, areWhole) = (distinct + (values[i] == values[i - 1] ? 0 : 1), areWhole && float.IsInteger(values[i]));
            if (areWhole || distinct is > 1 and < Count * 3 / 4)
                return false;
        }

        return true;
    }
}
