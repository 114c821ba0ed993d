using System.Diagnostics;
using System.Globalization;
using System.Runtime.Intrinsics;
using Spindrift;
using Spindrift.Autodiff;

// A radar reads the range and bearing of a target whose state is x, y and their velocities. The argument is the steps to run.
int steps = args is [var count] ? int.Parse(count, CultureInfo.InvariantCulture) : 2000;
var model = new StateSpaceModel(
    initial: Gaussian.Around(_ => Tensor.Of(4, 1, 300, 200, 0, 0), Covariance.Diagonal([5, 5, 0.5, 0.5])),
    dynamics: Gaussian.Around(
        c => Tensor.Stack(c.Previous[..2] + c.Previous[2..], 0.95f * c.Previous[2..]),
        Covariance.Full(new[,] { { 0.01, 0, 0.01, 0 }, { 0, 0.01, 0, 0.01 }, { 0.01, 0, 0.02, 0 }, { 0, 0.01, 0, 0.02 } })),
    measurement: Gaussian.Around(
        c => Tensor.Stack(c.State[..2].Square().SumRows().Sqrt(), Tensor.Atan2(c.State[1], c.State[0])),
        Covariance.Diagonal([3, 0.01]), angles: [1]));
Sequence flight = model.Simulate(series: 1, steps)[0];

using Tracker tracker = model.Track(new FilterOptions { Particles = 1000, Threads = 1 });
double[] microseconds = new double[steps];
(double missed, double missedByRadar, long allocated) = (0, 0, 0);
for (int step = 0; step < steps; step++)
{
    (double[] reading, double[] truth) = (flight.Observations[step], flight.States![step]);
    (long started, long before) = (Stopwatch.GetTimestamp(), GC.GetAllocatedBytesForCurrentThread());

    Estimate estimate = tracker.Step(reading);
    (double x, double y) = (estimate.Mean[0], estimate.Mean[1]);

    microseconds[step] = Stopwatch.GetElapsedTime(started).TotalMicroseconds;
    // The first steps size the tracker's memory.
    allocated += step < 100 ? 0 : GC.GetAllocatedBytesForCurrentThread() - before;
    missed += double.Hypot(x - truth[0], y - truth[1]) / steps;
    (double sin, double cos) = Math.SinCos(reading[1]);
    missedByRadar += double.Hypot(reading[0] * cos - truth[0], reading[0] * sin - truth[1]) / steps;
}

Array.Sort(microseconds);
int bits = Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;
(double median, double slow) = (microseconds[steps / 2], microseconds[steps * 99L / 100]);
Console.WriteLine($"{bits}-bit vectors; half of the steps take under {median:F0} us, and 99% under {slow:F0} us");
Console.WriteLine($"mean error {missed:F2} m, against {missedByRadar:F2} m for the readings; {allocated} bytes allocated");
return steps < 100 || (missed < 0.6 * missedByRadar && allocated == 0) ? 0 : 1;
