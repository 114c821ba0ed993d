using System.Diagnostics;

namespace Spindrift.Experiments;

/// <summary>Measures wall and processor time from when it is made.</summary>
internal sealed class Meter
{
    private readonly long started = Stopwatch.GetTimestamp();
    private readonly TimeSpan used = Environment.CpuUsage.TotalTime;

    /// <summary>Adds to any time that the outcome already holds, which is that of work borrowed from an earlier run.</summary>
    public Outcome Charge(Outcome outcome)
    {
        void Add(Metric metric, TimeSpan time) =>
            outcome[metric] = outcome.Values.GetValueOrDefault(metric.Key) + time.TotalSeconds;
        Add(Metric.Seconds, Stopwatch.GetElapsedTime(started));
        Add(Metric.CpuSeconds, Environment.CpuUsage.TotalTime - used);
        return outcome;
    }
}
