namespace Spindrift;

/// <summary>
/// Errors that persist from step to step make the most likely model far too sure of itself. This searches for the noise
/// scales, and the persistence of measurement errors, that track best: the tuning that an engineer would do by hand.
/// </summary>
internal static class Calibration
{
    private const double WorthMoving = 0.004;
    private const int MostTrials = 60, LongestGuess = 32;

    private static readonly Point[] Directions =
    [
        new(Process: 1, Measurement: 1),
        new(Process: 1, Persistence: 1),
        new(Process: 1),
        new(Tails: 1),
        new(Measurement: 1),
        new(Persistence: 1),
        new(Measurement: -1, Persistence: 1),
    ];

    /// <summary>A pattern search from the measured persistence. Returns the model itself if nothing is clearly better.</summary>
    public static SpecifiedModel Run(SpecifiedModel model, Func<SpecifiedModel, double> judge, Persistence measured)
    {
        // For a Gaussian, counting a reading less and widening it are the same thing.
        bool isGaussian = model.Specification.Method == Method.Kalman, hasTails = TailWeights(model).Any();
        Point[] moves =
        [
            .. Directions.Where(move => (!isGaussian || move.Persistence == 0) && (hasTails || move.Tails == 0))
                .SelectMany(move => new[] { move, move * -1 }),
        ];
        int process = Doublings(measured.Process), lasting = Doublings(Math.Min(measured.Measurement, LongestGuess));
        Point guess = isGaussian ? new(process, Measurement: lasting) : new(process, Persistence: lasting);

        Dictionary<Point, double> scores = [];
        Point at = new[] { default, guess }.MinBy(ScoreAt);
        for (int stride = 2; stride > 0; stride--)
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

        double ScoreAt(Point point) =>
            scores.TryGetValue(point, out double score) ? score : scores[point] = judge(ModelAt(model, point));
    }

    private static int Doublings(double factor) => (int)Math.Round(Math.Log2(factor));

    private static SpecifiedModel ModelAt(SpecifiedModel model, Point point)
    {
        ModelSpecification specification = model.Specification with { Persistence = Math.Pow(2, point.Persistence) };
        SpecifiedModel moved = SpecifiedModel.Build(specification, model.Units).Adopt(model);
        Shift(moved.DynamicsPart.Covariance!.LogScale, point.Process * MathF.Log(2) / 2);
        Shift(moved.MeasurementPart.Covariance!.LogScale, point.Measurement * MathF.Log(2) / 2);
        foreach (Parameter weight in TailWeights(moved))
            Shift(weight, point.Tails * 0.5f);
        return moved;
    }

    private static void Shift(Parameter parameter, float by) =>
        parameter.Set([.. parameter.ToArray().Select(value => value + by)]);

    private static IEnumerable<Parameter> TailWeights(SpecifiedModel model) => model.Parameters.Where(parameter =>
        parameter.Name.StartsWith("measurement.", StringComparison.Ordinal)
        && parameter.Name.EndsWith(".weight", StringComparison.Ordinal));

    /// <summary>Doublings of the two variances and of the persistence, and weight added to the tails.</summary>
    private readonly record struct Point(int Process = 0, int Measurement = 0, int Persistence = 0, int Tails = 0)
    {
        public static Point operator +(Point a, Point b) =>
            new(a.Process + b.Process, a.Measurement + b.Measurement, a.Persistence + b.Persistence, a.Tails + b.Tails);

        public static Point operator *(Point a, int times) =>
            new(a.Process * times, a.Measurement * times, a.Persistence * times, a.Tails * times);
    }
}
