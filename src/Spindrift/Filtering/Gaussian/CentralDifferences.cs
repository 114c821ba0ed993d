using System.Numerics;

namespace Spindrift;

/// <summary>
/// Makes a <see cref="Linearisation"/> of a part's values at sigma points (Norgaard, Poulsen and Ravn, 2000). The points are
/// the centre, a pair for each state, a pair for each axis of noise, and any for the noise's mean.
/// </summary>
internal sealed class CentralDifferences(int size)
{
    /// <summary>At this many deviations the differences match a Gaussian's fourth moment too.</summary>
    public const double Reach = 1.7320508075688772;

    // Each state's step, and the share of it that the belief really spans.
    private readonly double[] steps = new double[size], shares = new double[size];

    /// <summary>A rotation's step is short enough not to come round again.</summary>
    public static double StepFor(double deviation, bool isRotation) => Math.Min(Reach * deviation, isRotation ? 0.7 : 1e30);

    /// <summary>Clears the result. The caller then fills in the first columns of its noise, if it knows any outright.</summary>
    public static void Begin(Linearisation result, int states, int axes, int known = 0)
    {
        (result.OwnNoises, result.Curvature) = (known + axes, 0);
        result.Slope.Clear(result.Mean.Length, states);
        result.Noise.Clear(result.Mean.Length, known + 2 * axes + states);
    }

    public void SetStep(int state, double step, double share) => (steps[state], shares[state]) = (step, share);

    /// <summary>Fills in one row, from its values at the points, which are measured from the given origin.</summary>
    public void Fill<T>(Linearisation result, int row, ReadOnlySpan<T> at, int axes, AngleRows angles, double from)
        where T : INumberBase<T>
    {
        (int states, int known) = (result.Slope.Columns, result.OwnNoises - axes);
        ReadOnlySpan<T> averaged = at[(1 + 2 * (states + axes))..];
        double centre = double.CreateTruncating(at[0]), shift = 0, straight = 0, bent = 0;
        bool wraps = angles.Contains(row);
        foreach (T value in averaged)
            shift += Offset(value, centre, wraps) / averaged.Length;
        for (int column = 0; column < known; column++)
            straight += result.Noise[row, column] * result.Noise[row, column];
        for (int axis = 0; axis < states + axes; axis++)
        {
            double up = Offset(at[1 + 2 * axis], centre, wraps), down = Offset(at[2 + 2 * axis], centre, wraps);
            double share = axis < states ? shares[axis] : 1;
            double rise = (up - down) / (2 * Reach) * share, bend = (up + down) / 6 * share * share;
            result.Noise[row, result.OwnNoises + axis] = Math.Sqrt(2) * bend;
            straight += rise * rise;
            if (axis >= states)
            {
                result.Noise[row, known + axis - states] = rise;
                continue;
            }

            result.Slope[row, axis] = (up - down) / (2 * steps[axis]);
            (shift, bent) = (shift + bend, bent + 2 * bend * bend);
        }

        result.Mean[row] = from + centre + shift;
        result.Curvature = Math.Max(result.Curvature, bent == 0 ? 0 : Math.Sqrt(bent / straight));
    }

    private static double Offset<T>(T value, double centre, bool wraps) where T : INumberBase<T> =>
        double.CreateTruncating(value) - centre is var offset && wraps && Math.Abs(offset) > Math.PI
            ? Math.IEEERemainder(offset, Math.Tau)
            : offset;
}
