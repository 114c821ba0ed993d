using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>Measures what a corpus covers.</summary>
internal static class Ranges
{
    public static TrainingRange Of(Corpus corpus, ModelSpecification model)
    {
        (int states, int actions) = (model.States.Count, model.Columns.Actions.Count);
        double[] Extremes(int sign) =>
        [
            .. Greatest(corpus, states, sequence => sequence.States ?? [], sign),
            .. Greatest(corpus, actions, sequence => sequence.Actions?.Skip(1) ?? [], sign),
        ];
        return new(CreateVector.Dense(Extremes(-1)), CreateVector.Dense(Extremes(1)))
        {
            Repeats = CreateVector.Dense(Greatest(corpus, model.Columns.Observations.Count, Runs, 1)),
        };
    }

    /// <summary>Each column's greatest value or, with a sign of -1, its least; 0 for one that has none.</summary>
    public static double[] Greatest(Corpus corpus, int columns, Func<Sequence, IEnumerable<double[]>> rows, int sign)
    {
        double[] own = [.. Enumerable.Repeat(double.MinValue, columns)];
        foreach (double[] row in corpus.Local.SelectMany(rows))
        {
            for (int column = 0; column < Math.Min(columns, row.Length); column++)
                own[column] = double.MaxNumber(own[column], sign * row[column]);
        }

        // A team can only add, so each process writes in a place of its own.
        double[] all = new double[corpus.Team.Size * columns];
        own.CopyTo(all, corpus.Team.Rank * columns);
        corpus.Team.Sum(all);
        return [.. own.Select((_, column) => all.Where((_, at) => at % columns == column).Max())
            .Select(most => most == double.MinValue ? 0 : sign * most)];
    }

    /// <summary>At each row, how many readings of each column in a row have been the same. The array is reused.</summary>
    private static IEnumerable<double[]> Runs(Sequence sequence)
    {
        double[] last = [.. sequence.Observations[0].Select(_ => double.NaN)], runs = new double[last.Length];
        foreach (double[] row in sequence.Observations)
        {
            for (int column = 0; column < last.Length; column++)
            {
                if (!double.IsNaN(row[column]))
                    (runs[column], last[column]) = (row[column] == last[column] ? runs[column] + 1 : 1, row[column]);
            }

            yield return runs;
        }
    }
}
