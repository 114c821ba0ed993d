using System.Collections.Concurrent;

namespace Spindrift.Native;

/// <summary>The objects that C holds. A handle is looked up, never followed, so a stale one is only an error.</summary>
internal static class Handles
{
    private static readonly ConcurrentDictionary<ulong, object> Open = [];
    private static ulong last;

    public static ulong Add(object target)
    {
        ulong handle = Interlocked.Increment(ref last);
        Open[handle] = target;
        return handle;
    }

    public static void Close(ulong handle)
    {
        if (!Open.TryRemove(handle, out _))
            throw new CallException($"Handle {handle} is not open. Close each one once.");
    }

    public static OpenModel Model(ulong handle) => Get<OpenModel>(handle, "model");

    public static MemoryTable Table(ulong handle) => Get<MemoryTable>(handle, "table");

    public static OpenTracker Tracker(ulong handle) => Get<OpenTracker>(handle, "tracker");

    public static IResult Result(ulong handle) => Get<IResult>(handle, "model, result or tracker");

    private static T Get<T>(ulong handle, string noun) => !Open.TryGetValue(handle, out object? target)
        ? throw new CallException($"The {noun} is closed, or was never opened.")
        : target is T wanted ? wanted : throw new CallException($"Handle {handle} is not a {noun}. Check the arguments' order.");
}
