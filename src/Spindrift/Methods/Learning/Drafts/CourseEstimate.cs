using System.Numerics;
using Spindrift.Equations;

namespace Spindrift;

/// <summary>Which way a vehicle points, and how its actions turn it, from two true states that are its position.</summary>
internal sealed class CourseEstimate
{
    /// <summary>Directions are measured over so many rows, since one row's move is mostly jitter.</summary>
    private const int Reach = 4;

    private readonly Draft draft;
    private readonly int across, up;
    private readonly Equation speed;

    public CourseEstimate(Draft draft, string x, string y)
    {
        (this.draft, across, up) = (draft, draft.RowOf(x), draft.RowOf(y));
        Complex[] moves = draft.Table.Compute(Moves);
        var fit = new TermFit(draft, Role.Dynamics);
        Feature[] actions = fit.Features.Actions();
        speed = fit.Fitted(new("0"), [.. moves.Select(move => move.Magnitude)], actions, mostDegree: 1);
        Steering = FitSteering(moves, actions);
    }

    /// <summary>
    /// The turn in one step; null if the actions explain less than half of how the direction of travel changes.
    /// </summary>
    public Equation? Steering { get; }

    /// <summary>The summed turns give the heading from row to row, and the moves near each row say how far off that is.</summary>
    public Complex[] Directions(Sequence run)
    {
        const double Kept = 1 - 0.25 / Reach;
        (Complex[] moves, double[] turns, double[] speeds) = (Moves(run), Along(Steering!, run), Along(speed, run));
        Complex[] reckoned = new Complex[run.Length], offsets = new Complex[run.Length], sums = new Complex[run.Length];
        double angle = 0;
        for (int step = 0; step < run.Length; step++)
        {
            reckoned[step] = Complex.FromPolarCoordinates(1, angle += turns[step]);
            // The speed's sign tells forwards from backwards.
            if (Complex.IsFinite(moves[step]))
                offsets[step] = moves[step] * speeds[step] * Complex.FromPolarCoordinates(1, turns[step] / 2 - angle);
            sums[step] = offsets[step] + (step > 0 ? Kept * sums[step - 1] : 0);
        }

        Complex later = 0;
        for (int step = run.Length - 1; step >= 0; step--)
            (sums[step], later) = (sums[step] + later, Kept * (later + offsets[step]));
        return [.. reckoned.Select((unit, step) => unit * Complex.FromPolarCoordinates(1, sums[step].Phase))];
    }

    private Complex[] Moves(Sequence run)
    {
        Complex At(int step) => step < 0 || run.States?[step] is not { } state ? Complex.NaN : new(state[across], state[up]);
        return [.. Enumerable.Range(0, run.Length).Select(step => At(step) - At(step - 1))];
    }

    private Equation? FitSteering(Complex[] moves, Feature[] actions)
    {
        Complex Travel(int end) => end < Reach ? Complex.NaN : moves[(end - Reach)..end].Aggregate(Complex.Add);
        (Complex Before, Complex After)[] legs = [.. moves.Select((_, row) => (Travel(row - Reach), Travel(row)))];
        // Reversing turns the direction of travel, and not the vehicle, by half a turn.
        double[] turns = [.. legs.Select(leg => Math.IEEERemainder((leg.After / leg.Before).Phase, Math.PI))];
        double[] weights = [.. legs.Select(leg => Math.Pow(Math.Min(leg.Before.Magnitude, leg.After.Magnitude), 2))];
        (var terms, double[] errors) = SparseRegression.Fit(turns, weights, new([.. actions.Select(OverLegs)], MostDegree: 2));
        double MeanSquare(double[] values) =>
            Series.Mean(Series.Zip(values, weights, (value, weight) => weight * value * value)) / Series.Mean(weights);
        return !(MeanSquare(errors) < MeanSquare(turns) / 2) ? null : new("0")
        {
            Terms = [.. terms.Select(each => (each.Term, each.Coefficient * Math.Pow(Reach, each.Term.Degree - 1)))],
            Variance = MeanSquare(errors) / Reach / Reach,
        };
    }

    /// <summary>An action summed over the two legs before each row. A turn counts in full only where they meet.</summary>
    private Feature OverLegs(Feature action)
    {
        double Share(int back) => 1 - Math.Abs(back - Reach - 0.5) / Reach;
        double Sum(int row) => Enumerable.Range(1, 2 * Reach)
            .Sum(back => action.Values[row - back] * draft.Table.Intervals[row - back] * Share(back));
        return action with { Values = [.. action.Values.Select((_, row) => row < 2 * Reach ? double.NaN : Sum(row))] };
    }

    /// <summary>What an equation in the actions adds up to over each step of a run.</summary>
    private double[] Along(Equation equation, Sequence run)
    {
        RowTable table = RowTable.Of(draft.Columns, run);
        table = table.With(draft.Steps, table.Intervals);
        double[] sums = new double[run.Length];
        foreach ((Feature term, double coefficient) in equation.Terms)
        {
            foreach ((int step, double value) in table.Evaluate(term.Text).Index())
                sums[step] += coefficient * value * table.Intervals[step] is var part && double.IsFinite(part) ? part : 0;
        }

        return sums;
    }
}
