namespace Spindrift;

/// <summary>
/// Rescales the process and measurement noise for the best tracking. Errors that persist from step to step make the most
/// likely noise far too small to filter with; this is the tuning that an engineer would do by hand.
/// </summary>
internal static class Calibration
{
    private const double WorthMoving = 0.004;
    private const int MostTrials = 40;

    private static readonly (int Process, int Measurement)[] Moves = [(1, 1), (0, 1), (1, 0), (-1, 1), (0, -1), (-1, 0), (-1, -1), (1, -1)];

    /// <summary>A pattern search on the training data, kept only if the held-out data agrees.</summary>
    public static void Run(SpecifiedModel model, Judge training, Judge heldOut)
    {
        if (model.DynamicsPart.Covariance?.LogScale is not { IsLearned: true } process
            || model.MeasurementPart.Covariance?.LogScale is not { IsLearned: true } measurement)
        {
            return;
        }

        (float[] processStart, float[] measurementStart) = (process.ToArray(), measurement.ToArray());
        Dictionary<(int, int), double> scores = [];
        (int Process, int Measurement) at = (0, 0);
        foreach (int stride in (int[])[2, 1])
        {
            for (int move = 0, failures = 0; failures < Moves.Length && scores.Count < MostTrials;)
            {
                (int, int) next = (at.Process + stride * Moves[move].Process, at.Measurement + stride * Moves[move].Measurement);
                if (ScoreAt(next) < ScoreAt(at) - WorthMoving)
                    (at, failures) = (next, 0);
                else
                    (move, failures) = ((move + 1) % Moves.Length, failures + 1);
            }

            if (at == (0, 0))
                break;
        }

        if (at != (0, 0) && !(heldOut.Score(Set(at)) < heldOut.Score(Set((0, 0)))))
            at = (0, 0);
        Set(at);

        double ScoreAt((int, int) point) => scores.TryGetValue(point, out double score) ? score : scores[point] = training.Score(Set(point));

        // One unit is a factor of sqrt(2) in the standard deviation.
        SpecifiedModel Set((int Process, int Measurement) point)
        {
            process.Set([.. processStart.Select(value => value + point.Process * MathF.Log(2) / 2)]);
            measurement.Set([.. measurementStart.Select(value => value + point.Measurement * MathF.Log(2) / 2)]);
            return model;
        }
    }
}
