using System.Collections.Concurrent;
using MathNet.Numerics.LinearAlgebra;
using TensorPrimitives = System.Numerics.Tensors.TensorPrimitives;

namespace Spindrift;

/// <summary>The loss near a point.</summary>
/// <param name="Gradient">Its slope.</param>
/// <param name="Information">Fisher's information, which stands in for its curvature.</param>
/// <param name="Scatter">The slope's covariance over stretches of the data. Under a true model it is the information.</param>
internal sealed record LocalLoss(Vector<double> Gradient, Matrix<double> Information, Matrix<double> Scatter);

/// <summary>Minus the log-posterior of a few free values, and its derivatives by differences of the residuals.</summary>
internal sealed class Likelihood(SpecifiedModel model, IResiduals residuals, FreeValue[] free, Team team, Workers workers)
{
    /// <summary>The stretches that the scatter is measured from, at least.</summary>
    private const int Stretches = 24;

    // Parameters are shared memory, so each thread needs a model of its own.
    private readonly ConcurrentBag<SpecifiedModel> copies = [];

    public FreeValue[] Free => free;

    /// <summary>The residuals that the last loss summed.</summary>
    public double Count { get; private set; }

    public Vector<double> Position
    {
        get => CreateVector.Dense(free.Length, i => free[i].Get(model));
        set => Place(model, value);
    }

    private int PartsOfBlock => (Stretches + residuals.Blocks - 1) / Math.Max(1, residuals.Blocks);

    public double LossAt(Vector<double> position)
    {
        double[] losses = new double[residuals.Blocks], counts = new double[residuals.Blocks];
        workers.Run(losses.Length, recording: false, (block, tape) =>
        {
            Residuals found = Evaluate(position, block, tape);
            (losses[block], counts[block]) = (found.Loss, found.Count);
        });
        Span<double> totals = [losses.Sum(), counts.Sum()];
        team.Sum(totals);
        Count = totals[1];
        return totals[0] - LogPrior(position) is var loss && double.IsFinite(loss) ? loss : double.PositiveInfinity;
    }

    /// <param name="position">The point.</param>
    /// <param name="steps">How far to move each value to find its slopes.</param>
    public LocalLoss Around(Vector<double> position, Vector<double> steps)
    {
        int size = free.Length;
        Vector<double>[] points = [.. Enumerable.Range(0, size).Select(i => Moved(position, i, steps[i])), position];
        Matrix<double> Square() => CreateMatrix.Dense<double>(size, size);
        LocalLoss local = new(CreateVector.Dense<double>(size), Square(), Square());
        var found = new Residuals[size + 1];
        for (int block = 0; block < residuals.Blocks; block++)
        {
            workers.Run(points.Length, recording: false, (i, tape) => found[i] = Evaluate(points[i], block, tape));
            Add(local, found, [.. Enumerable.Range(0, size).Select(i => points[i][i] - position[i])]);
        }

        team.Sum(local.Gradient.AsArray());
        team.Sum(local.Information.AsColumnMajorArray());
        team.Sum(local.Scatter.AsColumnMajorArray());
        // About their mean, which is not zero where a value presses against its bound.
        Span<double> stretches = [residuals.Blocks * PartsOfBlock];
        team.Sum(stretches);
        local.Scatter.Subtract(local.Gradient.OuterProduct(local.Gradient) / Math.Max(1, stretches[0]), local.Scatter);
        for (int i = 0; i < size && model.Values!.HasPriors; i++)
        {
            double step = Math.Max(points[i][i] - position[i], 1e-3), here = LogPrior(position);
            double up = LogPrior(Moved(position, i, step)), down = LogPrior(Moved(position, i, -step));
            if (double.IsFinite(up + down))
            {
                local.Gradient[i] -= (up - down) / (2 * step);
                local.Information[i, i] += Math.Abs(2 * here - up - down) / (step * step);
            }
        }

        return local;
    }

    /// <summary>The step is what float32 can hold of it.</summary>
    private static Vector<double> Moved(Vector<double> position, int index, double step) =>
        position.MapIndexed((i, value) => i == index ? (float)(value + step) : value, Zeros.Include);

    private void Add(LocalLoss local, Residuals[] found, double[] steps)
    {
        // With errors weighted by their roots, the gradient is slopes' * values and the information slopes' * slopes.
        Residuals here = found[^1];
        double[] roots = [.. here.Errors.ToArray().Select(error => Math.Sqrt(here.Weight(error)))];
        double[] values = new double[2 * here.Count];
        for (int r = 0; r < here.Count; r++)
            (values[2 * r], values[2 * r + 1]) = (roots[r] * here.Errors[r], 1);
        double[][] slopes = new double[steps.Length][];
        workers.Run(steps.Length, recording: false, (i, _) => slopes[i] = Slopes(here, found[i], roots, steps[i]));
        int[] used = [.. Enumerable.Range(0, steps.Length).Where(i => slopes[i].AsSpan().ContainsAnyExcept(0))];
        foreach (int i in used)
        {
            foreach (int j in used.Where(j => j <= i))
                local.Information[j, i] = local.Information[i, j] += TensorPrimitives.Dot<double>(slopes[i], slopes[j]);
        }

        int parts = PartsOfBlock;
        for (int part = 0; part < parts; part++)
        {
            Range stretch = (2 * (int)((long)part * here.Count / parts))..(2 * (int)((part + 1L) * here.Count / parts));
            Vector<double> score = CreateVector.Dense(
                steps.Length, i => TensorPrimitives.Dot<double>(slopes[i].AsSpan(stretch), values.AsSpan(stretch)));
            local.Gradient.Add(score, local.Gradient);
            local.Scatter.Add(score.OuterProduct(score), local.Scatter);
        }
    }

    private static double[] Slopes(Residuals here, Residuals moved, double[] roots, double step)
    {
        double[] slopes = new double[2 * here.Count];
        ReadOnlySpan<double> from = here.Errors, to = moved.Errors, fromLog = here.LogDeviations, toLog = moved.LogDeviations;
        for (int r = 0; r < from.Length; r++)
        {
            (double error, double log) = (roots[r] * (to[r] - from[r]), toLog[r] - fromLog[r]);
            if (double.IsFinite(error + log))
                (slopes[2 * r], slopes[2 * r + 1]) = (error / step, log / step);
        }

        return slopes;
    }

    private double LogPrior(Vector<double> position) =>
        model.Values!.HasPriors ? With(position, copy => copy.Values!.ExactLogPrior()) : 0;

    private Residuals Evaluate(Vector<double> position, int block, Tape tape) => With(position, copy =>
    {
        var found = new Residuals(residuals.Outlier);
        residuals.Evaluate(copy, block, tape, found);
        return found;
    });

    private T With<T>(Vector<double> position, Func<SpecifiedModel, T> use)
    {
        if (!copies.TryTake(out SpecifiedModel? copy))
            copy = SpecifiedModel.Build(model.Specification, model.Units).Adopt(model);
        Place(copy, position);
        T result = use(copy);
        copies.Add(copy);
        return result;
    }

    private void Place(SpecifiedModel target, Vector<double> position)
    {
        foreach ((int i, FreeValue value) in free.Index())
            value.Set(target, position[i]);
    }
}
