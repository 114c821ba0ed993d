using System.Runtime.Intrinsics;
using V = System.Runtime.Intrinsics.Vector512<double>;

namespace Spindrift.Equations;

/// <summary>
/// Carries some states across a step by their differential equations, with the embedded Runge-Kutta pair of Dormand and
/// Prince (1980). All lanes take the same substeps, so that the differences between them stay smooth.
/// </summary>
/// <param name="next">Every state's next value. Those of the integrated ones are replaced.</param>
/// <param name="rates">The integrated states' rates of change.</param>
/// <param name="rows">Those states.</param>
/// <param name="layout">The rows of the inputs.</param>
internal sealed class Integrator(Formula next, Formula rates, int[] rows, InputLayout layout) : IFormula
{
    /// <summary>A substep's allowed error, as a share of the state's change over a usual step and of its own size.</summary>
    private const double OfChange = 1e-5, OfSize = 1e-10;

    /// <summary>A rate that jumps, as dry friction does, never meets that. So substeps this long get a looser bound.</summary>
    private const double Short = 1.0 / 32, Looser = 1000;

    /// <summary>Equations that need more substeps than this give NaN.</summary>
    private const int MostSubsteps = 20_000;

    private static readonly double[][] Blends =
    [
        [1.0 / 5],
        [3.0 / 40, 9.0 / 40],
        [44.0 / 45, -56.0 / 15, 32.0 / 9],
        [19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729],
        [9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656],
        [35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84],
    ];

    private static readonly double[] Nodes = [1.0 / 5, 3.0 / 10, 4.0 / 5, 8.0 / 9, 1, 1];

    private static readonly double[] ErrorBlend =
        [71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40];

    // The rates at each stage, and then two sets of inputs.
    [ThreadStatic]
    private static Lanes[]? scratch;

    public IReadOnlySet<int> Entries { get; } = next.Entries.Union(rates.Entries).ToHashSet();

    public void Evaluate(Lanes inputs, double[] parameters, IOutputs outputs)
    {
        next.Evaluate(inputs, parameters, outputs);
        Lanes[] stages = scratch ??= [.. Enumerable.Range(0, ErrorBlend.Length + 2).Select(_ => new Lanes())];
        (Lanes now, Lanes trial) = (stages[^2].CopyFrom(inputs), stages[^1].CopyFrom(inputs));
        SetTime(now, inputs, 0);
        rates.Evaluate(now, parameters, stages[0]);

        // Substeps are shares of the step, since each lane's may have a length of its own.
        (double done, double share) = (0, 1);
        double usual = Math.Min(1, inputs[layout.TimeStep, 0] / inputs[layout.Length, 0]), shortShare = Short * usual;
        for (int substep = 0; done < 1 && substep < MostSubsteps; substep++)
        {
            double planned = share;
            share = Math.Min(share, 1 - done);
            for (int stage = 0; stage < Blends.Length; stage++)
            {
                SetTime(trial, inputs, done + share * Nodes[stage]);
                Move(trial, now, share, Blends[stage], stages);
                rates.Evaluate(trial, parameters, stages[stage + 1]);
            }

            // Where even the shortest substep fails, the lanes at fault are left to turn NaN by themselves.
            double excess = Excess(now, trial, share, usual, stages);
            bool isAccepted = excess <= (planned == shortShare ? Looser : 1) || share < 1e-4 * shortShare;
            if (isAccepted)
            {
                (done, now, trial) = (share == 1 - done ? 1 : done + share, trial, now);
                (stages[0], stages[Blends.Length]) = (stages[Blends.Length], stages[0]);
            }

            share *= Math.Clamp(0.9 * Math.Pow(excess, -0.2), 0.2, 5);
            if (planned > shortShare || (planned == shortShare && isAccepted))
                share = Math.Max(share, shortShare);
        }

        foreach (int row in rows)
        {
            if (done < 1)
                outputs.Share(row, double.NaN);
            else
                outputs.Put(row, 0, now.Vectors(row));
        }
    }

    private static V Blend(double[] weights, Lanes[] stages, int row, int place)
    {
        V sum = default;
        for (int stage = 0; stage < weights.Length; stage++)
            sum += weights[stage] * stages[stage].At(row, place);
        return sum;
    }

    private void SetTime(Lanes target, Lanes inputs, double done)
    {
        if (inputs.IsShared(layout.Time) && inputs.IsShared(layout.Length))
        {
            target.Share(layout.Time, inputs[layout.Time, 0] - (1 - done) * inputs[layout.Length, 0]);
            return;
        }

        for (int place = 0; place < inputs.Width; place++)
            target.Overwrite(layout.Time)[place] = inputs.At(layout.Time, place) - (1 - done) * inputs.At(layout.Length, place);
    }

    private void Move(Lanes target, Lanes from, double share, double[] weights, Lanes[] stages)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            Span<V> moved = target.Overwrite(rows[i]);
            for (int place = 0; place < moved.Length; place++)
                moved[place] = from.At(rows[i], place) + share * from.At(layout.Length, place) * Blend(weights, stages, i, place);
        }
    }

    /// <summary>The largest error, in tolerances. A lane that was finite and no longer is counts as far beyond them.</summary>
    private double Excess(Lanes start, Lanes end, double share, double usual, Lanes[] stages)
    {
        double most = 0;
        for (int i = 0; i < rows.Length; i++)
        {
            (V errors, V allowed, V broken) = (default, default, default);
            for (int place = 0; place < end.Width; place++)
            {
                V length = end.At(layout.Length, place), rate = stages[0].At(i, place);
                V error = Vector512.Abs(share * length * Blend(ErrorBlend, stages, i, place));
                V here = end.At(rows[i], place);
                V moved = (here - start.At(rows[i], place)) / share;
                V change = Vector512.Max(Vector512.Abs(rate * length), Vector512.Abs(moved));
                V isUsed = Vector512.LessThan(V.Indices, Vector512.Create<double>(end.Count - place * V.Count));
                V isSound = Vector512.IsFinite(error) & isUsed;
                errors = Vector512.Max(errors, error & isSound);
                allowed = Vector512.Max(allowed, (OfChange * usual * change + OfSize * Vector512.Abs(here)) & isSound);
                broken |= Vector512.IsFinite(rate) & isUsed & ~isSound;
            }

            most = Math.Max(most, Vector512.AnyWhereAllBitsSet(broken) ? 1e9 : Largest(errors) / (Largest(allowed) + 1e-300));
        }

        return most;
    }

    private static double Largest(V values)
    {
        double most = 0;
        for (int lane = 0; lane < V.Count; lane++)
            most = Math.Max(most, values[lane]);
        return most;
    }
}
