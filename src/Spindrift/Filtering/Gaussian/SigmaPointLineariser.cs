using MathNet.Numerics.Distributions;

namespace Spindrift;

/// <summary>
/// Linearises any part across a belief, by central differences along each state and each row of the part's noise (Norgaard,
/// Poulsen and Ravn, 2000). The points are the columns of one small cloud, so a part is run once.
/// </summary>
/// <remarks>The columns are the centre, a pair for each state, a pair for each noise, and any for the noise's mean.</remarks>
internal sealed class SigmaPointLineariser(StateSpaceModel model, Tape tape) : ILineariser
{
    // At this many deviations the differences match a Gaussian's fourth moment too.
    private static readonly double Reach = Math.Sqrt(3);

    private readonly Part initial = new(model.Initial, model.Angles, 0);
    private readonly Part dynamics = new(model.Dynamics, model.Angles, model.StateSize);
    private readonly Part measurement = new(model.Measurement, model.ObservedAngles, model.StateSize);
    private readonly Origin? origin = model.CanFollowOrigin ? new(model.StateSize, model.Measurement.Dimension) : null;

    // Each state's step, and the share of it that the belief really spans.
    private readonly double[] steps = new double[model.StateSize], shares = new double[model.StateSize];

    public bool IsLinear => false;

    /// <summary>Why the model has no means to linearise; null if it has.</summary>
    public static string? Obstacle(StateSpaceModel model) =>
        model.Recurrence is not null ? "its recurrent memory is no part of a Gaussian belief"
        : model.Measurement is SightedMeasurement ? "it matches frames to places, which is far from linear"
        : !model.Measurement.IsNormalised ? Score.Reason
        : model.Measurement is Volatility ? "its readings have the same mean in every state"
        : null;

    /// <summary>Finds each part's noise by a trial draw. Returns why that failed, or null.</summary>
    public string? Prepare()
    {
        using Tape.Scope scope = tape.Activate();
        Tensor states = Tensor.Filled(model.StateSize, 2, 0);
        Conditions given = Given(new(model), 2, null);
        return initial.Prepare(given) && dynamics.Prepare(given with { Step = 1, Previous = states })
            && measurement.Prepare(given with { State = states })
            ? null
            : "one of its distributions draws without Tensor.Normal or Tensor.Uniform, so its mean cannot be found";
    }

    public Linearisation Initial(StepRow row)
    {
        using Tape.Scope scope = tape.Activate();
        return Differences(initial, initial.Draw(Given(row, initial.Columns, null)), null);
    }

    public Linearisation Dynamics(ReadOnlySpan<double> point, ReadOnlySpan<double> deviation, StepRow row)
    {
        using Tape.Scope scope = tape.Activate();
        if (origin is not null)
        {
            model.PlaceOrigin(point, origin.Previous);
            model.FollowDynamics(origin.Previous, row.Action, row.Interval, origin.State);
        }

        Tensor drawn = dynamics.Draw(Given(row, dynamics.Columns, origin) with
        {
            Step = Math.Max(1, row.Step),
            Previous = StatePoints(point, deviation, origin?.Previous, dynamics.Columns),
        });
        return Differences(dynamics, model.Angles.Quaternion?.Normalise(drawn) ?? drawn, origin?.State);
    }

    public Linearisation Measurement(ReadOnlySpan<double> point, ReadOnlySpan<double> deviation, StepRow row)
    {
        using Tape.Scope scope = tape.Activate();
        FollowMeasurement(point);
        Tensor states = StatePoints(point, deviation, origin?.State, measurement.Columns);
        Tensor drawn = measurement.Draw(Given(row, measurement.Columns, origin) with { State = states });
        return Differences(measurement, drawn, origin?.Observation);
    }

    public double? TailLogDensity(ReadOnlySpan<double> point, StepRow row)
    {
        if (model.Measurement is Gaussian)
            return null;
        using Tape.Scope scope = tape.Activate();
        FollowMeasurement(point);
        Tensor state = Tensor.Blank(point.Length, 1);
        for (int i = 0; i < point.Length; i++)
            state.Value[i, 0] = (float)(point[i] - (origin?.State[i] ?? 0));
        StepInput input = row.ToInput(origin);
        Conditions given = Given(row, 1, origin) with { State = state };
        tape.Random.Restart((ulong)row.Step);
        return (input.Present is { } present
            ? model.Measurement.LogMarginal(input.Observation, present, given)
            : model.Measurement.LogDensity(input.Observation, given))[0, 0];
    }

    private void FollowMeasurement(ReadOnlySpan<double> point)
    {
        if (origin is null)
            return;
        model.PlaceOrigin(point, origin.State);
        model.FollowMeasurement(origin.State, origin.Observation);
    }

    private static Conditions Given(StepRow row, int columns, Origin? origin) => new()
    {
        Particles = columns,
        Step = row.Step,
        Interval = row.Interval,
        Time = row.Time,
        Action = Origin.Column(row.Action),
        Origin = origin,
    };

    private Tensor StatePoints(ReadOnlySpan<double> point, ReadOnlySpan<double> deviation, double[]? from, int columns)
    {
        Tensor points = Tensor.Blank(point.Length, columns);
        for (int row = 0; row < point.Length; row++)
        {
            // A step must be long enough for float32 to resolve, and a rotation's short enough not to come round again.
            // Networks see the state itself, but only within a few units of zero.
            bool isRotation = model.Angles.IsRotation(row);
            double wanted = Math.Min(Reach * deviation[row], isRotation ? 0.7 : 1e30), size = Math.Abs(point[row]);
            double least = 1e-4 * (from is null || isRotation ? size : model.HasPlaceTerms ? Math.Min(size, 4) : 0);
            double step = Math.Max(wanted, least) is > 1e-30 and var length ? length : 1e-4;
            double centre = point[row] - (from?[row] ?? 0);
            points.Value.Row(row).Fill((float)centre);
            float up = points.Value[row, 1 + 2 * row] = (float)(centre + step);
            float down = points.Value[row, 2 + 2 * row] = (float)(centre - step);
            (steps[row], shares[row]) = (((double)up - down) / 2, wanted / step);
        }

        return points;
    }

    private Linearisation Differences(Part part, Tensor values, double[]? from)
    {
        Linearisation result = part.Result;
        (int states, int noises) = (part.States, result.OwnNoises);
        result.Slope.Clear(values.Rows, states);
        result.Noise.Clear(values.Rows, 2 * noises + states);
        result.Curvature = 0;
        for (int row = 0; row < values.Rows; row++)
        {
            ReadOnlySpan<float> at = values.Value.Row(row), averaged = at[(1 + 2 * (states + noises))..];
            double shift = 0, straight = 0, bent = 0;
            foreach (float value in averaged)
                shift += part.Angles.Wrap(row, (double)value - at[0]) / averaged.Length;
            for (int axis = 0; axis < states + noises; axis++)
            {
                double up = part.Angles.Wrap(row, (double)at[1 + 2 * axis] - at[0]);
                double down = part.Angles.Wrap(row, (double)at[2 + 2 * axis] - at[0]);
                double share = axis < states ? shares[axis] : 1;
                double rise = (up - down) / (2 * Reach) * share, bend = (up + down) / 6 * share * share;
                result.Noise[row, noises + axis] = Math.Sqrt(2) * bend;
                straight += rise * rise;
                if (axis >= states)
                {
                    result.Noise[row, axis - states] = rise;
                    continue;
                }

                result.Slope[row, axis] = (up - down) / (2 * steps[axis]);
                (shift, bent) = (shift + bend, bent + 2 * bend * bend);
            }

            result.Mean[row] = (from?[row] ?? 0) + at[0] + shift;
            result.Curvature = Math.Max(result.Curvature, bent == 0 ? 0 : Math.Sqrt(bent / straight));
        }

        return result;
    }

    private sealed class Part(Distribution distribution, AngleRows angles, int states)
    {
        /// <summary>Three points would miss the mean of noise that a flow has shaped.</summary>
        private const int Averaged = 48;

        private Reparameterisation draws = null!;
        private float[] noisePoints = [];

        public AngleRows Angles => angles;

        public int States => states;

        public int Columns { get; private set; }

        public Linearisation Result { get; } = new(distribution.Dimension);

        public bool Prepare(Conditions given)
        {
            draws = new(distribution, given, forMoments: true);
            int noises = Result.OwnNoises = draws.Size, first = 1 + 2 * (states + noises);
            bool isSymmetric = ((distribution as Timed)?.Moving ?? distribution) is Gaussian or StudentT or Poisson;
            int[] strata = [.. Enumerable.Range(0, isSymmetric ? 0 : Averaged)];
            Columns = first + strata.Length;
            noisePoints = new float[Math.Max(1, noises) * Columns];
            for (int row = 0; row < noises; row++)
            {
                Span<float> points = noisePoints.AsSpan(row * Columns, Columns);
                (points[1 + 2 * (states + row)], points[2 + 2 * (states + row)]) = ((float)Reach, (float)-Reach);
                // Every row takes each of the same evenly spaced quantiles once, in an order of its own.
                new RandomSource((ulong)row).Shuffle(strata);
                for (int i = 0; i < strata.Length; i++)
                    points[first + i] = (float)Normal.InvCDF(0, 1, (strata[i] + 0.5) / strata.Length);
            }

            return draws.IsComplete;
        }

        public Tensor Draw(Conditions given) => draws.Draw(Tensor.Of(noisePoints.Length / Columns, Columns, noisePoints), given);
    }
}
