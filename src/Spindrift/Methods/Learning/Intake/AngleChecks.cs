using static System.FormattableString;

namespace Spindrift;

/// <summary>Checks that angles and quaternions in training data are what they were declared to be.</summary>
internal static class AngleChecks
{
    /// <summary>Refuses what is plainly wrong, and returns warnings of what may be.</summary>
    public static List<string> Run(Corpus corpus, ModelSpecification names)
    {
        List<string> warnings = [];
        Check(names.States, names.StateAngles, sequence => sequence.States ?? []);
        Check(names.Columns.Observations, names.ObservedAngles, sequence => sequence.Observations);
        if (names.StateAngles.Quaternion is { } quaternion
            && corpus.Total(sequence => sequence.States?.Count(row => Math.Abs(quaternion.Dot(row, row) - 1) > 0.2) ?? 0)
                is > 0 and var wrong)
        {
            throw new InputException($"{string.Join(", ", names.Columns.Quaternion)} do not have unit length on "
                + $"{wrong} rows, so they are no orientation there. Check --quaternion, and leave those rows' cells empty.");
        }

        return [.. warnings.Distinct()];

        void Check(IReadOnlyList<string> columns, AngleRows angles, Func<Sequence, double[][]> table)
        {
            foreach (int column in angles.Rows)
            {
                if (Doubt(columns[column], angles.ScaleOf(column) > 1, Tally(corpus, table, column)) is { } warning)
                    warnings.Add(warning);
            }
        }
    }

    /// <summary>
    /// Four neighbouring observations that follow the state's quaternion up to its sign; none if there are none.
    /// </summary>
    public static string[] ObservedQuaternion(Corpus corpus, ModelSpecification names)
    {
        IReadOnlyList<string> columns = names.Columns.Observations;
        if (names.StateAngles.Quaternion is not { } quaternion || columns.Count < 4)
            return [];
        double[] totals = corpus.Total(2 * (columns.Count - 3), (sequence, sums) =>
        {
            foreach ((double[] state, double[] reading) in (sequence.States ?? []).Zip(sequence.Observations))
            {
                for (int first = 0; first + 4 <= reading.Length; first++)
                {
                    if (Gap(state, reading.AsSpan(first, 4), quaternion) is >= 0 and var gap)
                        (sums[2 * first], sums[2 * first + 1]) = (sums[2 * first] + 1, sums[2 * first + 1] + (gap < 0.2 ? 1 : 0));
                }
            }
        });
        int found = Array.FindIndex([.. totals.Chunk(2)], count => count[1] > 0.8 * count[0]);
        return found < 0 ? [] : [.. columns.Skip(found).Take(4)];
    }

    /// <summary>
    /// The squared distance of four readings from the state's quaternion, or from its negative if that is nearer.
    /// </summary>
    private static double Gap(double[] state, ReadOnlySpan<double> reading, QuaternionRows quaternion)
    {
        (double squares, double dot) = (quaternion.Dot(state, state), 0);
        for (int part = 0; part < 4 && !double.IsNaN(squares); part++)
            (squares, dot) = (squares + reading[part] * reading[part], dot + reading[part] * state[quaternion.Rows[part]]);
        return Math.Max(0, squares - 2 * Math.Abs(dot));
    }

    private static string? Doubt(string name, bool inDegrees, Counts counts)
    {
        if (inDegrees)
        {
            return counts.Values > 0 && counts.PastTurn == 0
                ? $"{name} is declared in degrees but stays within 6.6 of zero. If it is in radians, use --angles."
                : null;
        }

        // An angle that was unwrapped passes a full turn too, but by small steps.
        if (counts.PastTurn > 0.05 * counts.Values && (counts.Leaps > 0.2 * counts.Values || counts.Seams > 0))
        {
            throw new InputException(Invariant($"{name} is not in radians: {100 * counts.PastTurn / counts.Values:F0}% of its ")
                + "values lie beyond a full turn. If it is in degrees, name it in --degrees instead of --angles.");
        }

        return counts.PastTurn > 0.05 * counts.Values
            ? $"{name} goes far past a full turn, and was taken as unwrapped radians. If it is in degrees, use --degrees."
            : null;
    }

    private static Counts Tally(Corpus corpus, Func<Sequence, double[][]> table, int column)
    {
        double[] totals = corpus.Total(4, (sequence, sums) =>
        {
            double last = double.NaN;
            foreach (double value in table(sequence).Select(row => column < row.Length ? row[column] : double.NaN)
                .Where(double.IsFinite))
            {
                if (FaultCodes.IsLikely(value))
                    continue;
                double step = Math.Abs(value - last);
                sums[0]++;
                sums[1] += Math.Abs(value) > 1.05 * Math.Tau ? 1 : 0;
                sums[2] += step > 1.5 ? 1 : 0;
                sums[3] += step is > 300 and <= 360 ? 1 : 0;
                last = value;
            }
        });
        return new(totals[0], totals[1], totals[2], totals[3]);
    }

    /// <summary>
    /// A column's values, those beyond 2 pi, its steps of over a quarter turn in radians, and those of nearly 360.
    /// </summary>
    private readonly record struct Counts(double Values, double PastTurn, double Leaps, double Seams);
}
