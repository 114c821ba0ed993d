using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Spindrift.BatchLayer;
using Batch = System.Runtime.Intrinsics.Vector512<double>;

namespace Spindrift;

/// <summary>
/// The extended Kalman filter of a <see cref="LatentSystem"/>, for eight sets of values at once. It serves fitting only: a slope
/// takes a pass for each value, and these passes cost a hundredth of <see cref="GaussianFilter"/>'s.
/// </summary>
internal sealed class BatchFilter
{
    /// <summary>The least variance of a scaled reading, which keeps rounding from making a variance negative.</summary>
    public const double LeastNoise = 1e-13;

    private readonly int states, readings, size;
    private readonly BatchLayer dynamics, measurement;
    private readonly Batch[] process, noise, initial, initialMean, runDeviations;

    // The state and then the readings, as one Gaussian.
    private readonly Batch[] mean, covariance, product;

    /// <param name="system">The form.</param>
    /// <param name="points">Up to eight sets of its values.</param>
    public BatchFilter(LatentSystem system, IReadOnlyList<double[]> points)
    {
        (states, readings, size) = (system.States, system.Readings, system.States + system.Readings);
        var values = new Batch[points[0].Length];
        for (int i = 0; i < values.Length; i++)
        {
            for (int lane = 0; lane < Batch.Count; lane++)
                values[i] = values[i].WithElement(lane, points[Math.Min(lane, points.Count - 1)][i]);
        }

        Batch[] Of(SystemBlock block) => system.Part(values, block);
        dynamics = new(system.Dynamics, Of(SystemBlock.Dynamics), Of(SystemBlock.DynamicsUnits), states);
        measurement = new(system.Measurement, Of(SystemBlock.Measurement), Of(SystemBlock.MeasurementUnits), states);
        (process, noise) = (Squared(Of(SystemBlock.ProcessRoot), states), Squared(Of(SystemBlock.NoiseRoot), readings));
        (initial, initialMean) = (Squared(Of(SystemBlock.InitialRoot), states), Of(SystemBlock.InitialMean));
        runDeviations = [.. Of(SystemBlock.RunDeviations).Select(Vector512.Abs)];
        (mean, covariance, product) = (new Batch[size], new Batch[size * size], new Batch[size * size]);
    }

    /// <summary>Told of each row's state, in the first lane.</summary>
    public Action<double[]>? Visit { get; init; }

    /// <summary>Writes each scored reading's error over its deviation, and that deviation's logarithm.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(PredictionWindow window, Span<Batch> errors, Span<Batch> logDeviations)
    {
        initialMean.CopyTo(mean, 0);
        for (int i = 0; i < states; i++)
            initial.AsSpan(i * states, states).CopyTo(covariance.AsSpan(i * size));
        Batch[] runLogs = [.. runDeviations.Select(Vector512.Log)];
        for (int step = 0, scored = 0; step < window.Rows.Length; step++)
        {
            bool isSeen = step < window.Seen, hasVariance = isSeen || window.Kind != Predicted.Means;
            Predict(step > 0 ? window.Rows.ActionAt(step) : null, hasVariance);
            double[] row = window.Rows.Observations[step];
            for (int reading = 0, at = states; reading < readings; reading++, at++)
            {
                if (double.IsNaN(row[reading]))
                    continue;
                Batch error = Vector512.Create(row[reading]) - mean[at];
                if (step >= window.FirstScored)
                {
                    Batch deviation = hasVariance ? Vector512.Sqrt(covariance[at * size + at]) : runDeviations[reading];
                    logDeviations[scored] = hasVariance ? Vector512.Log(deviation) : runLogs[reading];
                    errors[scored++] = error / deviation;
                }

                if (isSeen)
                    Condition(at, error);
            }

            Visit?.Invoke(FirstLane());
        }
    }

    private static Batch[] Squared(Batch[] root, int rows) => [.. Enumerable.Range(0, rows * rows)
        .Select(at => Dot(root.AsSpan(at / rows * rows, rows), root.AsSpan(at % rows * rows)))];

    private double[] FirstLane() => [.. mean.Take(states).Select(value => value[0])];

    /// <summary>A window's first row has no action, and no step before it.</summary>
    private void Predict(double[]? action, bool hasVariance)
    {
        if (action is not null)
        {
            dynamics.Apply(mean, action, mean);
            if (hasVariance)
                Propagate(dynamics.Slopes(), process, first: 0, states);
        }

        measurement.Apply(mean, [], mean.AsSpan(states));
        if (hasVariance)
            Propagate(measurement.Slopes(), noise, first: states, readings);
    }

    /// <summary>Sets the covariance of some rows that are a linear function of the state, plus noise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Propagate(Batch[] slopes, Batch[] added, int first, int rows)
    {
        for (int i = 0; i < rows; i++)
        {
            for (int j = 0; j < states; j++)
                product[i * states + j] = Dot(slopes.AsSpan(i * states, states), covariance.AsSpan(j * size));
        }

        for (int i = 0; i < rows; i++)
        {
            for (int j = 0; j < first; j++)
                Set(first + i, j, product[i * states + j]);
            for (int j = 0; j <= i; j++)
                Set(first + i, first + j,
                    Dot(product.AsSpan(i * states, states), slopes.AsSpan(j * states)) + added[i * rows + j]);
            if (first > 0)
                covariance[(first + i) * (size + 1)] += Vector512.Create(LeastNoise);
        }
    }

    /// <summary>Takes in one reading. The later readings of its row are updated as the state is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Condition(int at, Batch error)
    {
        covariance.AsSpan(at * size, size).CopyTo(product);
        Batch precision = Batch.One / product[at];
        for (int i = 0; i < size; i++)
        {
            Batch gain = product[i] * precision;
            mean[i] += gain * error;
            for (int j = 0; j <= i; j++)
                Set(i, j, covariance[i * size + j] - gain * product[j]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Set(int row, int column, Batch value) =>
        covariance[row * size + column] = covariance[column * size + row] = value;
}
