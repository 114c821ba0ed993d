using System.Globalization;
using Spindrift.Autodiff;

namespace Spindrift.IO;

/// <summary>
/// The steps at which a model written in code first used its late parameters. A fresh model has to be run there before it
/// can be given their values. Each is a line: the step, the interval, the action, the observation, and two clouds.
/// </summary>
internal static class StoredVisits
{
    private const string Key = "visits";

    public static void Write(StateSpaceModel model, Dictionary<string, string> metadata)
    {
        static string Line(Visit visit) => string.Join(' ',
            ((double[])[visit.Step, visit.Interval, .. visit.Action, .. visit.Observation, .. visit.Previous, .. visit.State])
                .Select(value => value.ToString(CultureInfo.InvariantCulture)));
        if (model.Visits.Count > 0)
            metadata[Key] = string.Join('\n', model.Visits.Select(Line));
    }

    public static void Replay(StateSpaceModel model, IReadOnlyDictionary<string, string> metadata)
    {
        var tape = new Tape { IsRecording = false };
        using Tape.Scope scope = tape.Activate();
        foreach (string line in metadata.GetValueOrDefault(Key)?.Split('\n') ?? [])
        {
            tape.Rewind();
            model.Explore(Read(model, [.. line.Split(' ').Select(word => double.Parse(word, CultureInfo.InvariantCulture))]));
        }
    }

    private static Visit Read(StateSpaceModel model, double[] numbers)
    {
        int actionEnd = 2 + model.Units.Actions.Count, rowEnd = actionEnd + model.Measurement.Dimension;
        int clouds = numbers.Length - rowEnd;
        if (clouds <= 0 || clouds % (2 * model.StateSize) != 0 || !(numbers[0] >= 0 && numbers[1] >= 0))
            throw UserText.Error("it was saved from a model of other sizes. Build the model as it was when it was saved.");
        float[] values = [.. numbers.Select(value => (float)value)];
        return new((long)numbers[0], numbers[1], values[2..actionEnd], values[actionEnd..rowEnd],
            values[rowEnd..^(clouds / 2)], values[^(clouds / 2)..]);
    }
}
