using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using MathNet.Numerics.LinearAlgebra;
using Batch = System.Runtime.Intrinsics.Vector512<double>;

namespace Spindrift;

/// <summary>Minus the log-density of a system's predictions in some windows, and its derivatives by differences.</summary>
internal sealed class PredictionLoss(LatentSystem system, PredictionWindow[] windows, Workers workers)
{
    /// <summary>Past so many deviations an error's cost grows only as a logarithm, as in <see cref="Residuals"/>.</summary>
    private const double Outlier = 10;

    /// <summary>The errors whose products are summed together, so that they stay in the cache.</summary>
    private const int Stretch = 256;

    private readonly int longest = windows.Max(window => window.Count);
    private Batch[][] errors = [], logs = [];

    public double Count { get; } = windows.Sum(window => window.Weight * window.Count);

    /// <summary>The loss at up to eight points. It is infinite where a prediction is not finite.</summary>
    public double[] At(IReadOnlyList<double[]> points)
    {
        Reserve(1);
        var filter = new BatchFilter(system, points);
        Batch total = Batch.Zero, limit = Vector512.Create(Outlier * Outlier);
        foreach (PredictionWindow window in windows)
        {
            filter.Run(window, errors[0], logs[0]);
            for (int i = 0; i < window.Count; i++)
            {
                Batch square = errors[0][i] * errors[0][i];
                if (Vector512.GreaterThanAny(square, limit))
                    square = Vector512.Min(square, limit) + limit * Vector512.Log(Vector512.Max(square / limit, Batch.One));
                total += window.Weight * (square / 2 + logs[0][i]);
            }
        }

        return [.. points.Select((_, lane) => double.IsFinite(total[lane]) ? total[lane] : double.PositiveInfinity)];
    }

    /// <summary>Each reading's scaled errors, where the windows are free runs.</summary>
    public double[][] RunErrors()
    {
        Reserve(1);
        var filter = new BatchFilter(system, [system.Values]);
        List<double>[] found = [.. Enumerable.Range(0, system.Readings).Select(_ => new List<double>())];
        foreach (PredictionWindow window in windows)
        {
            filter.Run(window, errors[0], logs[0]);
            foreach ((int at, int reading) in window.Scored.Index())
                found[reading].Add(errors[0][at][0] * Math.Abs(system.RunDeviations[reading, 0]));
        }

        return [.. found.Select(own => own.ToArray())];
    }

    /// <summary>The gradient, and Fisher's information.</summary>
    /// <param name="values">The point.</param>
    /// <param name="free">The values to differentiate by.</param>
    /// <param name="steps">How far to move each.</param>
    public (Vector<double> Gradient, Matrix<double> Information) Around(double[] values, int[] free, double[] steps)
    {
        double[] Moved(int index, double step)
        {
            double[] moved = [.. values];
            moved[index] += step;
            return moved;
        }

        // The point itself comes last, and its lane carries the errors, so one product gives the gradient too.
        BatchFilter[] filters =
            [.. free.Zip(steps, Moved).Append(values).Chunk(Batch.Count).Select(each => new BatchFilter(system, each))];
        (int width, int lane) = (filters.Length * Batch.Count, free.Length % Batch.Count);
        Reserve(filters.Length);
        double[] sums = new double[width * width];
        foreach (PredictionWindow window in windows)
        {
            workers.Run(filters.Length, recording: false, (group, _) => filters[group].Run(window, errors[group], logs[group]));
            Subtract(window, filters.Length, lane);
            AddProducts(errors, window.Count, width, sums);
            AddProducts(logs, window.Count, width, sums);
        }

        double Sum(int i, int j) => sums[Math.Max(i, j) * width + Math.Min(i, j)] is var sum && double.IsFinite(sum) ? sum : 0;
        return (CreateVector.Dense(free.Length, i => Sum(free.Length, i) / steps[i]),
            CreateMatrix.Dense(free.Length, free.Length, (i, j) => Sum(i, j) / steps[i] / steps[j]));
    }

    /// <summary>Adds the products of each lane of one group with all lanes of another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddProducts(ReadOnlySpan<Batch> left, ReadOnlySpan<Batch> right, Span<double> sums, int width)
    {
        ReadOnlySpan<double> lanes = MemoryMarshal.Cast<Batch, double>(left);
        for (int lane = 0; lane < Batch.Count; lane += 4)
        {
            Batch a = default, b = default, c = default, d = default;
            for (int i = 0; i < right.Length; i++)
            {
                ReadOnlySpan<double> four = lanes.Slice(i * Batch.Count + lane, 4);
                a = Vector512.MultiplyAddEstimate(Vector512.Create(four[0]), right[i], a);
                b = Vector512.MultiplyAddEstimate(Vector512.Create(four[1]), right[i], b);
                c = Vector512.MultiplyAddEstimate(Vector512.Create(four[2]), right[i], c);
                d = Vector512.MultiplyAddEstimate(Vector512.Create(four[3]), right[i], d);
            }

            ReadOnlySpan<Batch> found = [a, b, c, d];
            for (int row = 0; row < found.Length; row++)
                MemoryMarshal.Cast<double, Batch>(sums[((lane + row) * width)..])[0] += found[row];
        }
    }

    private void AddProducts(Batch[][] groups, int count, int width, double[] sums)
    {
        int[] moving = [.. Enumerable.Range(0, width / Batch.Count)
            .Where(group => groups[group].AsSpan(0, count).ContainsAnyExcept(Batch.Zero))];
        workers.Run(moving.Length, recording: false, (index, _) =>
        {
            for (int first = 0; first < count; first += Stretch)
            {
                Range part = first..Math.Min(count, first + Stretch);
                foreach (int other in moving.AsSpan(0, index + 1))
                {
                    Span<double> corner = sums.AsSpan((moving[index] * width + other) * Batch.Count);
                    AddProducts(groups[moving[index]].AsSpan(part), groups[other].AsSpan(part), corner, width);
                }
            }
        });
    }

    /// <summary>
    /// Leaves weighted differences in each lane, and the loss's slopes along the errors and logarithms in the last.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Subtract(PredictionWindow window, int groups, int lane)
    {
        double root = Math.Sqrt(window.Weight);
        Batch last = Batch.Zero.WithElement(lane, 1);
        for (int i = 0; i < window.Count; i++)
        {
            (double error, double log) = (errors[groups - 1][i][lane], logs[groups - 1][i][lane]);
            double weight = root * Math.Min(1, Outlier / Math.Abs(error));
            for (int group = 0; group < groups; group++)
            {
                errors[group][i] = (errors[group][i] - Vector512.Create(error)) * weight;
                logs[group][i] = (logs[group][i] - Vector512.Create(log)) * root;
            }

            errors[groups - 1][i] += last * (weight * error);
            logs[groups - 1][i] += last * root;
        }
    }

    private void Reserve(int groups)
    {
        Batch[][] Buffers() => [.. Enumerable.Range(0, groups).Select(_ => new Batch[longest])];
        if (errors.Length < groups)
            (errors, logs) = (Buffers(), Buffers());
    }
}
