namespace Spindrift;

/// <summary>
/// Linearises any part across a belief, by central differences along each state and each row of the part's noise (Norgaard,
/// Poulsen and Ravn, 2000). The points are the columns of one small cloud, so a part is run once.
/// </summary>
internal sealed class SigmaPointLineariser(StateSpaceModel model, Tape tape) : ILineariser
{
    // At this many deviations the differences match a Gaussian's fourth moment too.
    private static readonly double Reach = Math.Sqrt(3);

    private readonly Part initial = new(model.Initial, model.Angles), dynamics = new(model.Dynamics, model.Angles);
    private readonly Part measurement = new(model.Measurement, model.ObservedAngles);
    private readonly Origin? origin = model.CanFollowOrigin ? new(model.StateSize, model.Measurement.Dimension) : null;
    private readonly double[] steps = new double[model.StateSize], shares = new double[model.StateSize];

    public bool IsLinear => false;

    /// <summary>Why the model has no means to linearise; null if it has.</summary>
    public static string? Obstacle(StateSpaceModel model) =>
        model.Recurrence is not null ? "its recurrent memory is no part of a Gaussian belief"
        : model.Measurement is SightedMeasurement ? "it matches frames to places, which is far from linear"
        : !model.Measurement.IsNormalised ? Score.Reason
        : model.Measurement is Volatility ? "its readings have the same mean in every state"
        : null;

    /// <summary>Why a model that has no <see cref="Obstacle"/> still cannot be linearised; null if it can.</summary>
    public string? Problem(StepRow row)
    {
        using Tape.Scope scope = tape.Activate();
        Tensor states = Tensor.Filled(model.StateSize, 2, 0);
        Conditions given = Given(row, 2, null);
        return initial.Prepare(given with { Step = 0 }).IsComplete
            && dynamics.Prepare(given with { Step = Math.Max(1, row.Step), Previous = states }).IsComplete
            && measurement.Prepare(given with { State = states }).IsComplete
            ? null
            : "one of its distributions draws without Tensor.Normal or Tensor.Uniform, so its mean cannot be found";
    }

    public Linearisation Initial(StepRow row)
    {
        using Tape.Scope scope = tape.Activate();
        Reparameterisation draws = initial.Prepare(Given(row, 2, null));
        int columns = Math.Max(2, 1 + 2 * draws.Size);
        return Differences(initial, draws.Draw(NoisePoints(draws.Size, 0, columns), Given(row, columns, null)), 0, null);
    }

    public Linearisation Dynamics(ReadOnlySpan<double> point, ReadOnlySpan<double> deviation, StepRow row)
    {
        using Tape.Scope scope = tape.Activate();
        int size = model.StateSize, noises = dynamics.Draws!.Size, columns = 1 + 2 * (size + noises);
        if (origin is not null)
        {
            model.PlaceOrigin(point, origin.Previous);
            model.FollowDynamics(origin.Previous, row.Action, row.Interval, origin.State);
        }

        Conditions given = Given(row, columns, origin) with
        {
            Step = Math.Max(1, row.Step),
            Previous = StatePoints(point, deviation, origin?.Previous, columns),
        };
        Tensor drawn = dynamics.Draws.Draw(NoisePoints(noises, size, columns), given);
        return Differences(dynamics, model.Angles.Quaternion?.Normalise(drawn) ?? drawn, size, origin?.State);
    }

    public Linearisation Measurement(ReadOnlySpan<double> point, ReadOnlySpan<double> deviation, StepRow row)
    {
        using Tape.Scope scope = tape.Activate();
        int size = model.StateSize, noises = measurement.Draws!.Size, columns = 1 + 2 * (size + noises);
        if (origin is not null)
        {
            model.PlaceOrigin(point, origin.State);
            model.FollowMeasurement(origin.State, origin.Observation);
        }

        Conditions given = Given(row, columns, origin) with { State = StatePoints(point, deviation, origin?.State, columns) };
        Tensor drawn = measurement.Draws.Draw(NoisePoints(noises, size, columns), given);
        return Differences(measurement, drawn, size, origin?.Observation);
    }

    private static Conditions Given(StepRow row, int columns, Origin? origin) =>
        new() { Particles = columns, Step = row.Step, Interval = row.Interval, Action = Origin.Column(row.Action), Origin = origin };

    private static Tensor NoisePoints(int noises, int axesBefore, int columns)
    {
        Tensor noise = Tensor.Filled(Math.Max(1, noises), columns, 0);
        for (int row = 0; row < noises; row++)
        {
            noise.Value[row, 1 + 2 * (axesBefore + row)] = (float)Reach;
            noise.Value[row, 2 + 2 * (axesBefore + row)] = (float)-Reach;
        }

        return noise;
    }

    private Tensor StatePoints(ReadOnlySpan<double> point, ReadOnlySpan<double> deviation, double[]? from, int columns)
    {
        Tensor points = Tensor.Blank(point.Length, columns);
        for (int row = 0; row < point.Length; row++)
        {
            // A step must be long enough for float32 to resolve, and a rotation's short enough not to come round again.
            double wanted = Math.Min(Reach * deviation[row], model.Angles.IsRotation(row) ? 0.7 : 1e30);
            double least = from is null || model.HasPlaceTerms ? 1e-4 * Math.Min(Math.Abs(point[row]), from is null ? 1e30 : 4) : 0;
            double step = Math.Max(wanted, least) is > 1e-30 and var length ? length : 1e-4;
            double centre = point[row] - (from?[row] ?? 0);
            points.Value.Row(row).Fill((float)centre);
            float up = points.Value[row, 1 + 2 * row] = (float)(centre + step);
            float down = points.Value[row, 2 + 2 * row] = (float)(centre - step);
            (steps[row], shares[row]) = (((double)up - down) / 2, wanted / step);
        }

        return points;
    }

    private Linearisation Differences(Part part, Tensor values, int states, double[]? from)
    {
        Linearisation result = part.Result;
        int noises = part.Draws!.Size, axes = states + noises;
        result.Slope.Clear(values.Rows, states);
        result.Noise.Clear(values.Rows, noises + axes);
        (result.OwnNoises, result.Curvature) = (noises, 0);
        for (int row = 0; row < values.Rows; row++)
        {
            ReadOnlySpan<float> at = values.Repeat(Math.Max(2, 1 + 2 * axes)).Value.Row(row);
            double shift = 0, straight = 0, bent = 0;
            for (int axis = 0; axis < axes; axis++)
            {
                double up = part.Angles.Wrap(row, (double)at[1 + 2 * axis] - at[0]);
                double down = part.Angles.Wrap(row, (double)at[2 + 2 * axis] - at[0]);
                double share = axis < states ? shares[axis] : 1;
                double rise = (up - down) / (2 * Reach) * share, bend = (up + down) / 6 * share * share;
                if (axis < states)
                    result.Slope[row, axis] = (up - down) / (2 * steps[axis]);
                else
                    result.Noise[row, axis - states] = rise;
                result.Noise[row, noises + axis] = Math.Sqrt(2) * bend;
                (shift, straight, bent) = (shift + bend, straight + rise * rise, bent + (axis < states ? 2 * bend * bend : 0));
            }

            result.Mean[row] = (from?[row] ?? 0) + at[0] + shift;
            result.Curvature = Math.Max(result.Curvature, bent == 0 ? 0 : Math.Sqrt(bent / straight));
        }

        return result;
    }

    private sealed class Part(Distribution distribution, AngleRows angles)
    {
        public AngleRows Angles => angles;

        public Linearisation Result { get; } = new(distribution.Dimension);

        public Reparameterisation? Draws { get; private set; }

        public Reparameterisation Prepare(Conditions given) => Draws ??= new(distribution, given, forMoments: true);
    }
}
