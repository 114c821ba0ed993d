using System.Numerics;
using Spindrift.Equations;

namespace Spindrift;

/// <summary>
/// The direction of a vehicle that is driven and steered by the actions, where no column has it. It is hidden as its cosine and
/// sine: given the actions those move linearly, so the Gaussian filter finds them from any start.
/// </summary>
internal sealed class Heading : ICandidate
{
    /// <summary>Directions are measured over so many rows, since one row's move is mostly jitter.</summary>
    private const int Reach = 4;

    public string Name => "a hidden heading";

    public double Margin => 0.02;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        if (fit.Draft is not { Columns.Actions.Count: > 0 } draft || draft.Columns.States.Any(draft.IsRotation))
            return null;
        return draft.Columns.States.Where(draft.Wanders).ToArray() is [var x, var y, ..] && Steered(draft, x, y) is { } richer
            ? fit.With(richer)
            : null;
    }

    private static Draft? Steered(Draft draft, string x, string y)
    {
        (int across, int up) = (draft.Columns.States.ToList().IndexOf(x), draft.Columns.States.ToList().IndexOf(y));
        Complex[] Moves(Sequence run) => [.. Enumerable.Range(0, run.Length).Select(step => step == 0 || run.States is null
            ? Complex.NaN
            : new Complex(run.States[step][across] - run.States[step - 1][across], run.States[step][up] - run.States[step - 1][up]))];
        double[] Part(Func<Complex, double> of) => draft.Table.Compute(run => [.. Moves(run).Select(of)]);
        Complex[] moves = [.. Part(move => move.Real).Zip(Part(move => move.Imaginary), (a, b) => new Complex(a, b))];
        if (Steering(draft, moves) is not { Terms.Count: > 0 } steering)
            return null;

        // The speed tells forwards from backwards, and is first taken from the length of each move.
        Feature[] actions = new FeatureLibrary(draft, Role.Dynamics).Actions();
        Equation speed = draft.Fitted(Role.Dynamics, new("0"), [.. moves.Select(move => move.Magnitude)], actions, mostDegree: 1);
        Complex[] Directions(Sequence run) => Smoothed(Moves(run), Along(draft, steering, run), Along(draft, speed, run));
        (string cos, string sin, string turn) = (draft.NameFor("heading", "cos"), draft.NameFor("heading", "sin"), draft.NameFor("heading", "turn"));
        Equation Turned(string form) => new(form) { IsFinal = true, Variance = steering.Variance };
        Draft wider = draft.WithLocal(turn, steering)
            .With(new HiddenState(cos, run => [.. Directions(run).Select(unit => unit.Real)]), Turned($"{cos} * cos({turn}) - {sin} * sin({turn})"))
            .With(new HiddenState(sin, run => [.. Directions(run).Select(unit => unit.Imaginary)]), Turned($"{sin} * cos({turn}) + {cos} * sin({turn})"));
        return SparseTerms.Improved(wider, Role.Dynamics);
    }

    /// <summary>The turn in a step, from how the direction of travel changes. Null if the actions do not explain that.</summary>
    private static Equation? Steering(Draft draft, Complex[] moves)
    {
        Complex[] travel = [.. moves.Select((_, row) => row < Reach ? Complex.NaN : moves[(row - Reach)..row].Aggregate(Complex.Add))];
        // Reversing turns the direction of travel, and not the vehicle, by half a turn.
        double[] turns = [.. travel.Select((now, row) =>
            row < Reach ? double.NaN : Math.IEEERemainder((now / travel[row - Reach]).Phase, Math.PI))];
        double[] weights = [.. travel.Select((now, row) =>
            row < Reach ? double.NaN : Math.Pow(Math.Min(now.Magnitude, travel[row - Reach].Magnitude), 2))];
        Feature Summed(Feature action) => action with
        {
            Values = [.. turns.Select((_, row) => row < 2 * Reach ? double.NaN : Enumerable.Range(row - 2 * Reach, 2 * Reach)
                .Sum(at => action.Values[at] * draft.Table.Intervals[at] * (Reach - Math.Abs(at - row + Reach + 0.5)) / Reach))],
        };
        Feature[] actions = new FeatureLibrary(draft, Role.Dynamics).Actions();
        ((Feature Term, double Coefficient)[] terms, double[] errors) = SparseRegression.Fit(turns, weights, new([.. actions.Select(Summed)], MostDegree: 2));
        double MeanSquare(double[] values) => Series.Mean(Series.Zip(values, weights, (value, weight) => weight * value * value)) / Series.Mean(weights);
        return MeanSquare(errors) < MeanSquare(turns) / 2
            ? new("0")
            {
                Terms = [.. terms.Select(each => (each.Term, each.Coefficient * Math.Pow(Reach, each.Term.Degree - 1)))],
                Variance = MeanSquare(errors) / Reach / Reach,
            }
            : null;
    }

    /// <summary>What an equation in the actions adds up to over each step of a run.</summary>
    private static double[] Along(Draft draft, Equation equation, Sequence run)
    {
        RowTable table = RowTable.Of(draft.Columns, run);
        double[] sums = new double[run.Length];
        foreach ((Feature term, double coefficient) in equation.Terms)
        {
            foreach ((int step, double value) in table.With(draft.Steps, table.Intervals).Evaluate(term.Text).Index())
                sums[step] += coefficient * value * table.Intervals[step] is var part && double.IsFinite(part) ? part : 0;
        }

        return sums;
    }

    /// <summary>The summed turns give the heading from row to row, and the moves around each row say what they are off by.</summary>
    private static Complex[] Smoothed(Complex[] moves, double[] turns, double[] speeds)
    {
        const double Kept = 1 - 0.25 / Reach;
        Complex[] reckoned = new Complex[moves.Length], offsets = new Complex[moves.Length], sums = new Complex[moves.Length];
        double angle = 0;
        for (int step = 0; step < moves.Length; step++)
        {
            reckoned[step] = Complex.FromPolarCoordinates(1, angle += turns[step]);
            offsets[step] = Complex.IsFinite(moves[step])
                ? moves[step] * speeds[step] * Complex.FromPolarCoordinates(1, turns[step] / 2 - angle)
                : 0;
            sums[step] = offsets[step] + (step > 0 ? Kept * sums[step - 1] : 0);
        }

        Complex later = 0;
        for (int step = moves.Length - 1; step >= 0; step--)
            (sums[step], later) = (sums[step] + later, Kept * (later + offsets[step]));
        return [.. reckoned.Select((unit, step) => unit * Complex.FromPolarCoordinates(1, sums[step].Phase))];
    }
}
