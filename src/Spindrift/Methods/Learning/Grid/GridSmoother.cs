using System.Numerics.Tensors;
using static Spindrift.GridSystem;

namespace Spindrift;

/// <summary>
/// The forward and backward passes of a <see cref="GridSystem"/> on its grid (Kitagawa, 1987). They hold any number of modes, and
/// draw no random numbers.
/// </summary>
internal sealed class GridSmoother(GridSystem system)
{
    /// <summary>The least probability of a point. Smaller ones would make denormal products, which are slow.</summary>
    private const float Floor = 1e-12f;

    private readonly float[] moved = AtPoints(system.Dynamics);
    private readonly float[][] expected = [.. system.Readings.Select(AtPoints)];
    private readonly float[] states = [.. Enumerable.Range(0, Points).Select(point => (float)StateAt(point))];

    /// <summary>The chance of each distance that the noise can move the state, from the most negative.</summary>
    private readonly float[] kernel = [.. Enumerable.Range(1 - Points, 2 * Points - 1).Select(distance => (float)Math.Max(
        Floor, PointGap * MathNet.Numerics.Distributions.Normal.PDF(0, system.ProcessDeviation, distance * PointGap)))];

    /// <summary>The next state, regressed on this one's knots and on the actions.</summary>
    public GridRegression Dynamics { get; } = new(system.ActionWeights.Length);

    public GridRegression[] Readings { get; } = [.. system.Readings.Select(_ => new GridRegression(0))];

    /// <summary>Adds a run's expected sums to the regressions. Returns its log-likelihood.</summary>
    public double Add(Sequence run)
    {
        float[][] likelihoods = [.. run.Observations.Select(Likelihood)], filtered = new float[run.Length][];
        double logLikelihood = 0;
        for (int step = 0; step < run.Length; step++)
        {
            float[] belief = filtered[step] = step == 0 ? Flat(1f / Points) : Predicted(filtered[step - 1], run.ActionAt(step));
            TensorPrimitives.Multiply(belief, likelihoods[step], belief);
            logLikelihood += Math.Log(Normalise(belief));
        }

        float[] later = Flat(1), smoothed = filtered[^1];
        for (int step = run.Length - 1; step >= 0; step--)
        {
            foreach ((GridRegression regression, double reading) in Readings.Zip(run.Observations[step]))
            {
                if (!double.IsNaN(reading))
                    regression.Add(smoothed, Times(smoothed, Flat((float)reading)), reading * reading, []);
            }

            if (step > 0)
                (later, smoothed) = Back(filtered[step - 1], Times(later, likelihoods[step]), smoothed, run.ActionAt(step));
        }

        return logLikelihood;
    }

    private static float[] Flat(float value)
    {
        float[] values = new float[Points];
        Array.Fill(values, value);
        return values;
    }

    private static float[] Times(float[] left, float[] right)
    {
        float[] product = new float[Points];
        TensorPrimitives.Multiply(left, right, product);
        return product;
    }

    private static float Normalise(float[] mass)
    {
        float sum = TensorPrimitives.Sum(mass);
        TensorPrimitives.Divide(mass, sum, mass);
        TensorPrimitives.Max(mass, Floor, mass);
        return sum;
    }

    private float[] Likelihood(double[] readings)
    {
        (float[] logs, float[] errors) = (new float[Points], new float[Points]);
        foreach ((int column, double reading) in readings.Index().Where(each => !double.IsNaN(each.Item)))
        {
            double deviation = system.NoiseDeviations[column];
            TensorPrimitives.Subtract(expected[column], (float)reading, errors);
            TensorPrimitives.Multiply(errors, errors, errors);
            TensorPrimitives.MultiplyAdd(errors, (float)(-0.5 / (deviation * deviation)), logs, logs);
            TensorPrimitives.Subtract(logs, (float)Math.Log(deviation), logs);
        }

        TensorPrimitives.Max(logs, MathF.Log(Floor), logs);
        TensorPrimitives.Exp(logs, logs);
        return logs;
    }

    /// <summary>Where the mean of each point's next state lies on the grid, counted in points.</summary>
    private float[] Places(double[] action)
    {
        float[] places = new float[Points];
        TensorPrimitives.Add(moved, (float)(TensorPrimitives.Dot<double>(action, system.ActionWeights) + Reach), places);
        TensorPrimitives.Divide(places, (float)PointGap, places);
        TensorPrimitives.Clamp(places, 0, Points - 1.001f, places);
        return places;
    }

    private float[] Predicted(float[] belief, double[] action)
    {
        (float[] places, float[] mass) = (Places(action), new float[Points]);
        for (int point = 0; point < Points; point++)
        {
            int below = (int)places[point];
            mass[below] += belief[point] * (below + 1 - places[point]);
            mass[below + 1] += belief[point] * (places[point] - below);
        }

        return Blurred(mass);
    }

    /// <summary>One step back: how likely each earlier state makes the later readings, and its smoothed probability.</summary>
    private (float[] Later, float[] Smoothed) Back(float[] filtered, float[] ahead, float[] next, double[] action)
    {
        Normalise(ahead);
        float[] places = Places(action);
        float[] Read(float[] values)
        {
            float[] read = new float[Points];
            for (int point = 0; point < Points; point++)
                read[point] = float.Lerp(values[(int)places[point]], values[(int)places[point] + 1], places[point] % 1);
            return read;
        }

        float[] later = Read(Blurred(ahead)), smoothed = Times(filtered, later);
        float[] targets = Times(filtered, Read(Blurred(Times(ahead, states))));
        TensorPrimitives.Divide(targets, Normalise(smoothed), targets);
        Dynamics.Add(smoothed, targets, TensorPrimitives.Dot(Times(next, states), states), action);
        return (later, smoothed);
    }

    private float[] Blurred(float[] mass)
    {
        float[] blurred = new float[Points];
        for (int point = 0; point < Points; point++)
        {
            // A sharp sensor leaves most points with nothing to spread.
            if (Math.Abs(mass[point]) > 1e3f * Floor)
                TensorPrimitives.MultiplyAdd(kernel.AsSpan(Points - 1 - point, Points), mass[point], blurred, blurred);
        }

        return blurred;
    }
}
