using Spindrift.Equations;

namespace Spindrift;

/// <summary>An orientation that turns at rates which the actions give, as a gyroscope's do.</summary>
internal sealed class Rotation : ICandidate
{
    private const int Horizon = 24;

    public string Name => "a rotation by the actions";

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        if (fit.Draft is not { Columns: { Quaternion: [var first, ..], Actions: [_, ..] } } draft)
            return null;
        Draft[] frames = [Turned(draft, inBody: true), Turned(draft, inBody: false)];
        return fit.With(frames.MinBy(turned => turned.Dynamics[first].Variance));
    }

    /// <param name="draft">The model.</param>
    /// <param name="inBody">Whether the rates are about the body's axes or the world's.</param>
    private static Draft Turned(Draft draft, bool inBody)
    {
        IReadOnlyList<string> parts = draft.Columns.Quaternion;
        double[][] now = [.. parts.Select(name => draft.Table[name])], before = [.. now.Select(draft.Table.Earlier)];
        double[][] turns = [.. Enumerable.Range(0, draft.Table.Count).Select(row =>
            TurnBetween([.. before.Select(part => part[row])], [.. now.Select(part => part[row])], inBody))];
        Feature[] features = new FeatureLibrary(draft, Role.Dynamics).Linear();
        (string Name, Equation Equation)[] axes = [.. Enumerable.Range(0, 3).Select(axis => (
            draft.NameFor(parts[axis + 1], "turn"),
            Rate(draft.Table, [.. turns.Select(turn => turn[axis])], features)))];

        (string angle, string along) = (draft.NameFor(parts[0], "angle"), draft.NameFor(parts[0], "along"));
        (string[] q, string[] w) = ([.. parts.Select(EquationTokens.Quoted)], [.. axes.Select(axis => axis.Name)]);
        string Product(int part)
        {
            (int axis, int next, int last) = (part - 1, part % 3, (part + 1) % 3);
            (string plus, string minus) = inBody ? ("+", "-") : ("-", "+");
            return part == 0
                ? $"- {along} * ({q[1]} * {w[0]} + {q[2]} * {w[1]} + {q[3]} * {w[2]})"
                : $"+ {along} * ({q[0]} * {w[axis]} {plus} {q[next + 1]} * {w[last]} {minus} {q[last + 1]} * {w[next]})";
        }

        // A quaternion moves by half of the angle.
        double variance = axes.Average(axis => axis.Equation.Variance) / 4;
        Draft turned = axes.Aggregate(draft, (sum, axis) => sum.WithLocal(axis.Name, axis.Equation))
            .WithLocal(angle, new($"hypot({string.Join(", ", w)}) + 1e-12"))
            .WithLocal(along, new($"sin({angle} / 2) / {angle}"));
        return parts.Index().Aggregate(turned, (sum, part) => sum.With(Role.Dynamics, part.Item,
            new($"cos({angle} / 2) * {q[part.Index]} {Product(part.Index)}") { IsFinal = true, Variance = variance }));
    }

    /// <summary>
    /// Small gains and offsets hide in one step's jitter, but add up, so they are fitted to sums over many steps.
    /// </summary>
    private static Equation Rate(RowTable table, double[] turns, Feature[] features)
    {
        Feature[] terms = [Feature.One(table.Count), .. features];
        double[][] parts = [.. terms.Select(term => Series.Zip(term.Values, table.Intervals, (rate, steps) => rate * steps))];
        double[][] sums = [.. parts.Append(turns).Select(values => Series.MovingSums(values, Horizon))];
        int[] rows = [.. Enumerable.Range(0, table.Count).Where(row => sums.All(sum => double.IsFinite(sum[row])))];
        double[][] columns = [.. sums.Select(sum => Array.ConvertAll(rows, row => sum[row]))];
        double[] gains = BlockedLeastSquares.Coefficients(columns[..^1], columns[^1]);
        double[] errors = [.. turns.Select((turn, row) => turn - parts.Zip(gains, (part, gain) => gain * part[row]).Sum())];
        return new("0")
        {
            Terms = [.. terms.Zip(gains)],
            Errors = errors,
            Variance = Series.RobustMeanSquare(Series.MovingSums(errors, Horizon)) / Horizon,
        };
    }

    /// <summary>The axis of the rotation from one orientation to another, as long as its angle.</summary>
    private static double[] TurnBetween(double[] from, double[] to, bool inBody)
    {
        double cosine = from.Zip(to, (a, b) => a * b).Sum();
        double[] axis = [.. Enumerable.Range(1, 3).Select(part =>
        {
            (int next, int last) = (part % 3 + 1, (part + 1) % 3 + 1);
            return from[0] * to[part] - to[0] * from[part] + (inBody ? -1 : 1) * (from[next] * to[last] - from[last] * to[next]);
        })];
        double sine = Math.Sqrt(axis.Sum(value => value * value)) + 1e-300;
        return Array.ConvertAll(axis, value => value * 2 * Math.Atan(sine / cosine) / sine);
    }
}
