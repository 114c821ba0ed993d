using System.Runtime.InteropServices;
using static Spindrift.Native.Boundary;

namespace Spindrift.Native;

/// <summary>The functions of spindrift.h that track row by row.</summary>
internal static unsafe class TrackerExports
{
    [UnmanagedCallersOnly(EntryPoint = "spindrift_tracker_new")]
    public static Status New(ulong model, byte** options, ulong* tracker) =>
        Guard(() => Out(tracker) = Handles.Add(Jobs.Track(Handles.Model(model), new() { Words = options })));

    [UnmanagedCallersOnly(EntryPoint = "spindrift_step")]
    public static Status Step(
        ulong tracker, double* observation, nuint observations, double* action, nuint actions, double interval,
        StepEstimate* estimate)
    {
        // Guard's closure would be an allocation.
        try
        {
            Handles.Tracker(tracker).Step(observation, observations, action, actions, interval, NotNull(estimate));
            return Status.Ok;
        }
        catch (Exception failure)
        {
            return Explain(failure);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "spindrift_set_time")]
    public static Status SetTime(ulong tracker, double time)
    {
        try
        {
            Handles.Tracker(tracker).SetTime(time);
            return Status.Ok;
        }
        catch (Exception failure)
        {
            return Explain(failure);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "spindrift_reset")]
    public static Status Reset(ulong tracker, double* state, nuint states) =>
        Guard(() => Handles.Tracker(tracker).Reset(state, states));
}
