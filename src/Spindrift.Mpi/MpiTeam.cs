using System.Diagnostics;
using System.Globalization;
using System.Text;

namespace Spindrift.Mpi;

/// <summary>
/// The processes that mpiexec started. A roll call comes before every sum, so that a process that has failed, and so cannot
/// know what the others are about to add up, can still tell them.
/// </summary>
internal sealed class MpiTeam : Team, IDisposable
{
    private const int Leaving = -1;

    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(50);

    private static readonly string[] JobSizes = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"];

    private static readonly Ending OutOfStep =
        new(1, "The processes fell out of step. Give them all the same command, files and kind of processor.");

    private readonly Handles handles;

    // Pinned, because MPI goes on writing to it between calls.
    private double[] buffer = [];
    private Ending? ending;

    private MpiTeam(Handles handles, int rank, int size) => (this.handles, Rank, Size) = (handles, rank, size);

    public override int Rank { get; }

    public override int Size { get; }

    public Traffic Traffic { get; private set; }

    /// <summary>Starts MPI, which a process can do only once.</summary>
    public static MpiTeam Join()
    {
        Handles handles = Native.Load();
        Native.Start(0, 0, Native.Serialized, out _);
        Native.Rank(handles.World, out int rank);
        Native.Size(handles.World, out int size);
        if (size > 1 || !WasStartedWithOthers())
            return new(handles, rank, size);
        Native.End();
        throw new InputException("The launcher and the MPI library do not match, so each process is alone. "
            + "Use the library's own mpiexec; or srun --mpi=pmi2 for MPICH, and srun --mpi=pmix for Open MPI.");
    }

    /// <exception cref="TeamEndedException">Another process has failed. <see cref="Leave"/> says why.</exception>
    public override void Sum(Span<double> values)
    {
        long started = Stopwatch.GetTimestamp();
        if ((ending ??= CallRoll(values.Length, default)) is not null)
            throw new TeamEndedException();
        long met = Stopwatch.GetTimestamp();
        Reduce(values, handles.Sum);
        Traffic += new Traffic(1, sizeof(double) * (long)values.Length,
            Stopwatch.GetElapsedTime(started, met).TotalSeconds, Stopwatch.GetElapsedTime(met).TotalSeconds);
    }

    /// <summary>Waits for the others, and returns how the job ends for all: as it did for the first that failed.</summary>
    public Ending Leave(Ending own) => ending ??= CallRoll(Leaving, own) ?? own;

    public void Dispose() => Native.End();

    private static bool WasStartedWithOthers() => JobSizes.Any(name =>
        int.TryParse(Environment.GetEnvironmentVariable(name), CultureInfo.InvariantCulture, out int count) && count > 1);

    /// <summary>Null if all are well and mean to do the same next.</summary>
    private Ending? CallRoll(int length, Ending own)
    {
        Span<double> roll = [length, -length, own.Status == 0 ? -Size : -Rank];
        Reduce(roll, handles.Max);
        (double longest, double shortest, double firstFailed) = (roll[0], -roll[1], -roll[2]);
        return firstFailed < Size ? Spread(firstFailed == Rank ? own : default) : longest != shortest ? OutOfStep : null;
    }

    /// <summary>The one ending that is not the default.</summary>
    private Ending Spread(Ending own)
    {
        byte[] known = Share(own.Status == 0 ? [] : [(byte)own.Status, .. Encoding.UTF8.GetBytes(own.Message ?? "")],
            values => Reduce(values, handles.Sum));
        return new(known[0], known.Length > 1 ? Encoding.UTF8.GetString(known.AsSpan(1)) : null);
    }

    // MPI's blocking calls spin, which would take a whole core from the processes that are being waited for.
    private void Reduce(Span<double> values, nint operation)
    {
        if (values.IsEmpty)
            return;
        if (buffer.Length < values.Length)
            buffer = GC.AllocateUninitializedArray<double>(values.Length, pinned: true);
        values.CopyTo(buffer);
        long started = Stopwatch.GetTimestamp();
        Native.StartAllReduce(
            handles.InPlace, ref buffer[0], values.Length, handles.Double, operation, handles.World, out nint request);
        while (!IsDone(ref request))
            Thread.Sleep(Stopwatch.GetElapsedTime(started) < Patience ? 0 : 1);
        buffer.AsSpan(0, values.Length).CopyTo(values);
    }

    // A test advances a reduction by one round at most, so a few come before each pause.
    private bool IsDone(ref nint request)
    {
        int isDone = 0;
        for (int attempt = 0; attempt < 32 && isDone == 0; attempt++)
            Native.Test(ref request, out isDone, handles.NoStatus);
        return isDone != 0;
    }
}
