using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>A bounded sample of the readings and actions, scaled. Every process of a team holds the same one.</summary>
/// <param name="Runs">The sample.</param>
/// <param name="Names">The columns.</param>
/// <param name="Units">The scaling of the readings and actions.</param>
/// <param name="Range">What all of the rows covered.</param>
internal sealed record LatentRuns(Sequence[] Runs, ModelSpecification Names, Units Units, TrainingRange Range)
{
    /// <summary>With more readings a step of the fit costs too much.</summary>
    private const int MostReadings = 12, EnoughBeginnings = 10;

    public int Readings => Units.Observations.Count;

    public int Actions => Units.Actions.Count;

    public int Steps { get; } = Runs.Sum(run => run.Length);

    /// <summary>Whether enough recordings begin in it to say how they do.</summary>
    public bool ShowsBeginnings => Runs.Length >= EnoughBeginnings;

    /// <summary>The root mean square of the readings' changes in a step.</summary>
    public double Change => Math.Sqrt(Series.Mean(Runs.SelectMany(run => run.Observations.Zip(run.Observations.Skip(1),
        (before, now) => Series.Zip(before, now, (a, b) => (b - a) * (b - a))).SelectMany(squares => squares))));

    /// <summary>Null for data that a <see cref="LatentSystem"/> cannot describe.</summary>
    public static LatentRuns? Of(Corpus data, ModelSpecification names)
    {
        if (data.HasStates() || data.HasUnevenSteps() || names.Observations.Count > MostReadings
            || names is not { Columns: { Angles: [], Degrees: [], Quaternion: [] }, Measurement.Ignored: [] })
        {
            return null;
        }

        names = names with { Columns = names.Columns with { States = [] } };
        Units units = Survey.UnitsOf(data, names);
        return new(Scaled(data, names, units), names, units, Ranges.Of(data, names));
    }

    /// <summary>Other rows in the same units.</summary>
    public LatentRuns On(Corpus data) => new(Scaled(data, Names, Units), Names, Units, Ranges.Of(data, Names));

    public double[] Sorted(int reading) => Series.Sorted(Runs.SelectMany(run => run.Observations).Select(row => row[reading]));

    /// <summary>That range, with the states' before it.</summary>
    public TrainingRange RangeWith(IEnumerable<double> low, IEnumerable<double> high) => Range with
    {
        Low = CreateVector.Dense<double>([.. low, .. Range.Low]),
        High = CreateVector.Dense<double>([.. high, .. Range.High]),
    };

    /// <summary>A name for a parameter that no column has.</summary>
    public string Unused(string name) =>
        Names.Observations.Concat(Names.Columns.Actions).Contains(name) ? Unused($"{name}_") : name;

    /// <summary>Evenly spread windows, of about so many rows in all.</summary>
    /// <param name="kind">How they are predicted.</param>
    /// <param name="length">The most rows of one.</param>
    /// <param name="unscored">The rows at its start that only find the state. A short window has fewer.</param>
    /// <param name="mostRows">The rows of all.</param>
    public PredictionWindow[] Windows(Predicted kind, int length, int unscored, int mostRows)
    {
        Corpus all = Corpus.Of(Runs);
        Piece[] pieces = [.. all.Pieces(length)];
        int count = (int)Math.Clamp((long)pieces.Length * mostRows / Steps, 1, pieces.Length);
        return [.. Enumerable.Range(0, count).Select(index => all.Take(pieces[(int)((index + 0.5) * pieces.Length / count)])!)
            .Select(rows => new PredictionWindow(rows, kind, Math.Min(unscored, rows.Length / 3)))];
    }

    private static Sequence[] Scaled(Corpus data, ModelSpecification names, Units units)
    {
        static double[] Row(double[] row, Scaling scaling)
        {
            double[] scaled = new double[scaling.Count];
            scaling.ToModel(row, scaled);
            return scaled;
        }

        return [.. RowTable.Of(data, names.Columns).Runs.Select(run =>
            new Sequence([.. run.Observations.Select(row => Row(row, units.Observations))])
            {
                Actions = [.. Enumerable.Range(0, run.Length).Select(step => Row(run.ActionAt(step), units.Actions))],
            })];
    }
}
