using MathNet.Numerics.Distributions;

namespace Spindrift;

/// <summary>
/// Linearises any part across a belief, by <see cref="CentralDifferences"/> along each state and each row of the part's noise.
/// The points are the columns of one small cloud, so a part is run once.
/// </summary>
internal sealed class SigmaPointLineariser(StateSpaceModel model, Tape tape) : ILineariser
{
    private const float Reach = (float)CentralDifferences.Reach;

    private readonly Part initial = new(model.Initial, model.Angles, 0);
    private readonly Part dynamics = new(model.Dynamics, model.Angles, model.StateSize);
    private readonly Part measurement = new(model.Measurement, model.ObservedAngles, model.StateSize);
    private readonly Origin? origin = model.CanFollowOrigin ? new(model.StateSize, model.Measurement.Dimension) : null;
    private readonly CentralDifferences differences = new(model.StateSize);

    public bool IsLinear => false;

    /// <summary>Why the model has no means to linearise; null if it has.</summary>
    public static string? Obstacle(StateSpaceModel model) =>
        model.Recurrence is not null ? "its recurrent memory is no part of a Gaussian belief"
        : model.Measurement is SightedMeasurement ? "it matches frames to places, which is far from linear"
        : !model.Measurement.IsNormalised ? Score.Reason
        : model.Measurement is Volatility ? "its readings have the same mean in every state"
        : model.GaussianObstacle;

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
            // A step must be long enough for float32 to resolve.
            // Networks see the state itself, but only within a few units of zero.
            bool isRotation = model.Angles.IsRotation(row);
            double wanted = CentralDifferences.StepFor(deviation[row], isRotation), size = Math.Abs(point[row]);
            double least = 1e-4 * (from is null || isRotation ? size : model.HasPlaceTerms ? Math.Min(size, 4) : 0);
            double step = Math.Max(wanted, least) is > 1e-30 and var length ? length : 1e-4;
            double centre = point[row] - (from?[row] ?? 0);
            points.Value.Row(row).Fill((float)centre);
            float up = points.Value[row, 1 + 2 * row] = (float)(centre + step);
            float down = points.Value[row, 2 + 2 * row] = (float)(centre - step);
            differences.SetStep(row, ((double)up - down) / 2, wanted / step);
        }

        return points;
    }

    private Linearisation Differences(Part part, Tensor values, double[]? from)
    {
        CentralDifferences.Begin(part.Result, part.States, part.Noises);
        for (int row = 0; row < values.Rows; row++)
            differences.Fill<float>(part.Result, row, values.Value.Row(row), part.Noises, part.Angles, from?[row] ?? 0);
        return part.Result;
    }

    private sealed class Part(Distribution distribution, AngleRows angles, int states)
    {
        /// <summary>Three points would miss the mean of noise that a flow has shaped.</summary>
        private const int Averaged = 48;

        private Reparameterisation draws = null!;
        private float[] noisePoints = [];

        public AngleRows Angles => angles;

        public int States => states;

        public int Noises => draws.Size;

        public int Columns { get; private set; }

        public Linearisation Result { get; } = new(distribution.Dimension);

        public bool Prepare(Conditions given)
        {
            draws = new(distribution, given, forMoments: true);
            int noises = Noises, first = 1 + 2 * (states + noises);
            bool isSymmetric = ((distribution as Timed)?.Moving ?? distribution) is Gaussian or StudentT or Poisson;
            int[] strata = [.. Enumerable.Range(0, isSymmetric ? 0 : Averaged)];
            Columns = first + strata.Length;
            noisePoints = new float[Math.Max(1, noises) * Columns];
            for (int row = 0; row < noises; row++)
            {
                Span<float> points = noisePoints.AsSpan(row * Columns, Columns);
                (points[1 + 2 * (states + row)], points[2 + 2 * (states + row)]) = (Reach, -Reach);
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
