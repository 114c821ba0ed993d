using System.Diagnostics;
using MathNet.Numerics.Statistics;
using Spindrift.Experiments;

namespace Spindrift.Benchmarks;

/// <summary>The latency of single steps of a tracker.</summary>
internal static class Tracking
{
    public static JsonObject Measure(Request request)
    {
        SpecifiedModel model = request.File is { } path ? Specified.Load(path) : Train(request.Iterations ?? 50);
        Sequence data = request.File is null ? KnownTask.Tracking.Simulate(1, seed: 1)[0] : model.Simulate(1, 100)[0];
        using Tracker tracker = model.Track(request.Particles ?? 1000);
        double[] microseconds = new double[request.Steps ?? 5000];
        int faults = 0;
        void Track(int steps)
        {
            faults = 0;
            for (int step = 0; step < steps; step++)
            {
                if (step % data.Length == 0)
                    tracker.Reset();
                long start = Stopwatch.GetTimestamp();
                Estimate estimate = tracker.Step(data.Observations[step % data.Length]);
                faults += estimate.Fault == Fault.None && double.IsFinite(estimate.Mean[0]) ? 0 : 1;
                microseconds[step] = Stopwatch.GetElapsedTime(start).TotalMicroseconds;
            }
        }

        Timing.WarmUp(request, () => Track(Math.Min(2 * data.Length, microseconds.Length)));
        long before = GC.GetAllocatedBytesForCurrentThread();
        Track(microseconds.Length);
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        return new()
        {
            ["median_microseconds"] = microseconds.Median(),
            ["p99_microseconds"] = microseconds.Percentile(99),
            ["allocated_bytes"] = allocated,
            ["faults"] = faults,
        };
    }

    /// <summary>A 4-D NF-DPF with flows in its dynamics, proposal and measurement.</summary>
    private static SpecifiedModel Train(int iterations)
    {
        IReadOnlyList<Sequence> data = KnownTask.Tracking.Simulate(20, seed: 0);
        var linear = new LearningOptions { Method = Method.Kalman, Iterations = iterations };
        SpecifiedModel start = Learner.Learn(data, KnownTask.Tracking.Columns, linear).Model;
        var model = SpecifiedModel.Build(new Recipe { Hidden = 16 }.Apply(Method.NfDpf, start.Describe()), start.Units);
        Trainer.Fit(model, data, new() { Iterations = iterations, LearningRate = 0.003, Window = 25 });
        return model;
    }
}
