namespace Spindrift;

/// <summary>A model's own simulations, with the actions, intervals and missing readings of recorded stretches.</summary>
internal static class LocatorSimulations
{
    private const int Stretches = 24, SeriesEach = 16, Length = 64;

    /// <summary>There are none if the model overflows.</summary>
    public static Sequence[] Like(Sequence[] recorded, StateSpaceModel model, RandomSource random)
    {
        try
        {
            return [.. Enumerable.Range(0, Stretches).SelectMany(_ =>
            {
                Sequence sequence = recorded[random.NextIndex(recorded.Length)];
                int length = Math.Min(Length, sequence.Length);
                return Like(sequence.Slice(random.NextIndex(sequence.Length - length + 1), length), model, random);
            })];
        }
        catch (InputException)
        {
            return [];
        }
    }

    private static IEnumerable<Sequence> Like(Sequence stretch, StateSpaceModel model, RandomSource random)
    {
        ulong seed = (ulong)random.NextIndex(int.MaxValue);
        return Simulator.Simulate(model, SeriesEach, stretch.Length, seed, stretch.Actions, stretch.Intervals, stretch.Times)
            .Select(drawn => drawn with { Observations = [.. drawn.Observations.Zip(stretch.Observations, WithGaps)] });
    }

    private static double[] WithGaps(double[] drawn, double[] recorded) =>
        [.. drawn.Zip(recorded, (value, reading) => double.IsNaN(reading) ? double.NaN : value)];
}
