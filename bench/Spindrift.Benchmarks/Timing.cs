using System.Diagnostics;
using MathNet.Numerics.Statistics;

namespace Spindrift.Benchmarks;

/// <summary>Wall times of work that the JIT has finished with.</summary>
internal static class Timing
{
    public static double Once(Action work)
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency;
    }

    public static void WarmUp(Request request, Action work) => Repeat(work, request.Seconds / 2, 1);

    /// <summary>The median seconds of one call.</summary>
    public static double Median(Request request, Action work, int atLeast = 1)
    {
        WarmUp(request, work);
        return Repeat(work, request.Seconds, atLeast).Median();
    }

    /// <summary>The median round of the same work on one thread and on two. The answers should be equal to the bit.</summary>
    public static JsonObject CompareThreads(Func<int, (double Seconds, double Answer)> run)
    {
        const int Rounds = 5;
        var (one, two) = Enumerable.Range(0, Rounds).Select(_ => (One: run(1), Two: run(2)))
            .OrderBy(round => round.One.Seconds / round.Two.Seconds).ElementAt(Rounds / 2);
        return new()
        {
            ["one_thread_seconds"] = one.Seconds,
            ["two_threads_seconds"] = two.Seconds,
            ["speedup"] = one.Seconds / two.Seconds,
            ["answers"] = new JsonArray(one.Answer, two.Answer),
        };
    }

    private static List<double> Repeat(Action work, double seconds, int atLeast)
    {
        List<double> times = [];
        for (double total = 0; total < seconds || times.Count < atLeast; total += times[^1])
            times.Add(Once(work));
        return times;
    }
}
