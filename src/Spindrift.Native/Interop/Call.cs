using System.CommandLine;
using System.Runtime.InteropServices;
using Spindrift.Options;

namespace Spindrift.Native;

/// <summary>The header's <c>spindrift_call</c>.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct Call
{
    public byte** Words;
    public ulong* Tables;
    public nuint TableCount;
    public byte* Specification;
    public delegate* unmanaged<byte*, void*, int> Progress;
    public void* Context;

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(0.1);

    // The options are shared objects that learn of each command they join.
    private static readonly Lock Parsing = new();

    public static Call At(Call* call) => call is null ? default : *call;

    /// <summary>Reads the words as the tool would.</summary>
    public readonly Arguments Parse(Command command)
    {
        MemoryTable[] tables = [.. Boundary.Values(Tables, TableCount, "tables").ToArray().Select(Handles.Table)];
        if (tables.DistinctBy(table => table.Name).Count() < tables.Length)
            throw new CallException("Two of the tables have one name. Give each its own.");
        Dictionary<string, DataSource> sources = tables.ToDictionary(table => table.Name, table => table.AsSource());
        ParseResult parsed;
        lock (Parsing)
            parsed = Arguments.Parse(command, Boundary.Words(Words));
        return Usage.Problem(parsed) is { } problem
            ? throw UserText.Error(problem)
            : new(parsed, word => sources.GetValueOrDefault(word) ?? DataSource.At(word));
    }

    /// <summary>Runs a job on a thread of its own, whose stack is ample, while the caller's thread reports and listens.</summary>
    public readonly T Run<T>(Func<JobContext, Action<TrainingProgress>, T> job)
    {
        using var stop = new CancellationTokenSource();
        string news = "";
        var progress = new ProgressText(Interval, line => Volatile.Write(ref news, line));
        var context = new JobContext([], stop.Token);
        Task<T> work = Task.Factory.StartNew(
            () => job(context, progress.Add), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        while (Progress is not null && Task.WaitAny([work], Interval) < 0)
        {
            byte[] line = Boundary.Pinned(UserText.Clean(Interlocked.Exchange(ref news, "")));
            if (Progress(Boundary.Address(line), Context) != 0)
                stop.Cancel();
            GC.KeepAlive(line);
        }
        return work.GetAwaiter().GetResult();
    }
}
