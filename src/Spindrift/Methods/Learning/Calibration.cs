namespace Spindrift;

/// <summary>
/// Errors that persist from step to step make the most likely model far too sure of itself. This searches for the noise
/// scales, and the persistence of measurement errors, that track best: the tuning that an engineer would do by hand.
/// </summary>
internal static class Calibration
{
    private const double WorthMoving = 0.004;
    private const int MostTrials = 60, MostRows = 8192, LongestGuess = 32;

    // In doublings of the process variance, the measurement variance and the persistence, and in weight of the tails.
    private static readonly Point[] Moves = [new(1, 1, 0), new(1, 0, 1), new(1, 0, 0), new(0, 0, 0, 1), new(0, 1, 0), new(0, 0, 1), new(0, -1, 1)];

    /// <summary>The most steps that any coordinate's error lasts, in the dynamics and in the measurement; 1 if it is white.</summary>
    public static (double Process, double Measurement) Persistence(SpecifiedModel model, Corpus corpus) => (
        Lasting(model, KnownRows.Transitions(corpus), model.DynamicsPart.Frame!, batch => (batch.State, batch.BeforeStep)),
        Lasting(model, KnownRows.Measurements(corpus, [[.. Enumerable.Range(0, model.ObservationSize)]]), model.MeasurementPart.Frame!,
            batch => (batch.Observation, batch.AtState)));

    /// <summary>A pattern search from the given persistence. Returns the model itself if nothing is clearly better.</summary>
    public static SpecifiedModel Run(SpecifiedModel model, Func<SpecifiedModel, double> judge, (double Process, double Measurement) guess)
    {
        // For a Gaussian, counting a reading less and widening it are the same thing.
        bool isGaussian = model.Specification.Method == Method.Kalman;
        Point[] moves = [.. Moves.Where(move => (!isGaussian || move.Persistence == 0) && (move.Tails == 0 || TailWeights(model).Any())).SelectMany(move => (Point[])[move, move * -1])];
        (int process, int lasting) = ((int)Math.Round(Math.Log2(guess.Process)), (int)Math.Round(Math.Log2(Math.Min(guess.Measurement, LongestGuess))));
        Dictionary<Point, double> scores = [];
        Point at = ((Point[])[default, isGaussian ? new(process, lasting, 0) : new(process, 0, lasting)]).MinBy(ScoreAt);
        foreach (int stride in (int[])[2, 1])
        {
            for (int move = 0, failures = 0; failures < moves.Length && scores.Count < MostTrials;)
            {
                Point next = at + moves[move] * stride;
                if (next.Persistence >= 0 && ScoreAt(next) < ScoreAt(at) - WorthMoving)
                    (at, failures) = (next, 0);
                else
                    (move, failures) = ((move + 1) % moves.Length, failures + 1);
            }
        }

        return ScoreAt(at) < ScoreAt(default) - 2 * WorthMoving ? ModelAt(model, at) : model;

        double ScoreAt(Point point) => scores.TryGetValue(point, out double score) ? score : scores[point] = judge(ModelAt(model, point));
    }

    private static SpecifiedModel ModelAt(SpecifiedModel model, Point point)
    {
        SpecifiedModel moved = SpecifiedModel.Build(model.Specification with { Persistence = Math.Pow(2, point.Persistence) }, model.Units).Adopt(model);
        foreach ((Part part, int doublings) in ((Part, int)[])[(moved.DynamicsPart, point.Process), (moved.MeasurementPart, point.Measurement)])
            part.Covariance!.LogScale.Set([.. part.Covariance.LogScale.ToArray().Select(value => value + doublings * MathF.Log(2) / 2)]);
        foreach (Parameter weight in TailWeights(moved))
            weight.Set([.. weight.ToArray().Select(value => value + point.Tails * 0.5f)]);
        return moved;
    }

    private static IEnumerable<Parameter> TailWeights(SpecifiedModel model) => model.Parameters.Where(parameter =>
        parameter.Name.StartsWith("measurement.", StringComparison.Ordinal) && parameter.Name.EndsWith(".weight", StringComparison.Ordinal));

    private static double Lasting(SpecifiedModel model, KnownRows rows, Gaussian frame, Func<RowBatch, (Tensor, Conditions)> read)
    {
        const int Count = 0, Sum = 1, Squares = 2, Products = 3, Kinds = 4;
        double[] totals = new double[Kinds * frame.Dimension];
        KnownRow[] own = [.. Enumerable.Range(0, Math.Min(rows.Count, MostRows)).Select(index => rows[index]).OfType<KnownRow>()];
        if (own.Length > 0)
        {
            using Tape.Scope scope = new Tape { IsRecording = false }.Activate();
            (Tensor value, Conditions given) = read(new(own, model.Units));
            // Squashed, so that a few outliers do not decide.
            Tensor errors = (frame.Residual(value, given) / frame.Factor(given).Covariance.Diagonal().Sqrt()).Tanh();
            for (int row = 0; row < errors.Rows; row++)
            {
                foreach (int step in Enumerable.Range(1, own.Length - 1).Where(step => own[step].Previous == own[step - 1].State))
                {
                    totals[Kinds * row + Count]++;
                    totals[Kinds * row + Sum] += errors[row, step];
                    totals[Kinds * row + Squares] += errors[row, step] * errors[row, step];
                    totals[Kinds * row + Products] += errors[row, step] * errors[row, step - 1];
                }
            }
        }

        rows.Team.Sum(totals);
        return totals.Chunk(Kinds).Max(sums =>
        {
            double level = sums[Sum] * sums[Sum] / sums[Count], correlation = (sums[Products] - level) / (sums[Squares] - level);
            return correlation > 0.08 + 3 / Math.Sqrt(sums[Count]) ? (1 + correlation) / Math.Max(0.005, 1 - correlation) : 1;
        });
    }

    private readonly record struct Point(int Process, int Measurement, int Persistence, int Tails = 0)
    {
        public static Point operator +(Point a, Point b) =>
            new(a.Process + b.Process, a.Measurement + b.Measurement, a.Persistence + b.Persistence, a.Tails + b.Tails);

        public static Point operator *(Point a, int times) =>
            new(a.Process * times, a.Measurement * times, a.Persistence * times, a.Tails * times);
    }
}
