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

    private static readonly Ending OutOfStep =
        new(1, "The processes fell out of step. Give them all the same command, files and kind of processor.");

    // Pinned, because MPI goes on writing to it between calls.
    private double[] buffer = [];
    private Ending? ending;

    private MpiTeam(int rank, int size) => (Rank, Size) = (rank, size);

    public override int Rank { get; }

    public override int Size { get; }

    public Traffic Traffic { get; private set; }

    /// <summary>Starts MPI, which a process can do only once.</summary>
    public static MpiTeam Join()
    {
        Native.Load();
        Native.Start(0, 0, Native.Serialized, out _);
        Native.Rank(Native.World, out int rank);
        Native.Size(Native.World, out int size);
        if (size > 1 || !WasStartedWithOthers())
            return new(rank, size);
        Native.End();
        throw new InputException("The launcher is not MPICH's, so each process is alone. Use mpiexec.mpich, or srun --mpi=pmi2.");
    }

    /// <exception cref="TeamEndedException">Another process has failed. <see cref="Leave"/> says why.</exception>
    public override void Sum(Span<double> values)
    {
        long started = Stopwatch.GetTimestamp();
        if ((ending ??= CallRoll(values.Length, default)) is not null)
            throw new TeamEndedException();
        long met = Stopwatch.GetTimestamp();
        Reduce(values, Native.Sum);
        Traffic += new Traffic(1, sizeof(double) * (long)values.Length,
            Stopwatch.GetElapsedTime(started, met).TotalSeconds, Stopwatch.GetElapsedTime(met).TotalSeconds);
    }

    /// <summary>Waits for the others, and returns how the job ends for all: as it did for the first that failed.</summary>
    public Ending Leave(Ending own) => ending ??= CallRoll(Leaving, own) ?? own;

    public void Dispose() => Native.End();

    private static bool WasStartedWithOthers() => ((string[])["OMPI_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS"]).Any(name =>
        int.TryParse(Environment.GetEnvironmentVariable(name), CultureInfo.InvariantCulture, out int count) && count > 1);

    /// <summary>Null if all are well and mean to do the same next.</summary>
    private Ending? CallRoll(int length, Ending own)
    {
        Span<double> roll = [length, -length, own.Status == 0 ? -Size : -Rank];
        Reduce(roll, Native.Max);
        (double longest, double shortest, double firstFailed) = (roll[0], -roll[1], -roll[2]);
        return firstFailed < Size ? Spread(firstFailed == Rank ? own : default) : longest != shortest ? OutOfStep : null;
    }

    /// <summary>The one ending that is not the default.</summary>
    private Ending Spread(Ending own)
    {
        byte[] known = Share(own.Status == 0 ? [] : [(byte)own.Status, .. Encoding.UTF8.GetBytes(own.Message ?? "")],
            values => Reduce(values, Native.Sum));
        return new(known[0], known.Length > 1 ? Encoding.UTF8.GetString(known.AsSpan(1)) : null);
    }

    // MPICH's blocking calls spin, which would take a whole core from the processes that are being waited for.
    private void Reduce(Span<double> values, int operation)
    {
        if (values.IsEmpty)
            return;
        if (buffer.Length < values.Length)
            buffer = GC.AllocateUninitializedArray<double>(values.Length, pinned: true);
        values.CopyTo(buffer);
        long started = Stopwatch.GetTimestamp();
        Native.StartAllReduce(
            Native.InPlace, ref buffer[0], values.Length, Native.Double, operation, Native.World, out int request);
        while (!IsDone(ref request))
            Thread.Sleep(Stopwatch.GetElapsedTime(started) < Patience ? 0 : 1);
        buffer.AsSpan(0, values.Length).CopyTo(values);
    }

    // A test advances a reduction by one round at most, so a few come before each pause.
    private static bool IsDone(ref int request)
    {
        int isDone = 0;
        for (int attempt = 0; attempt < 32 && isDone == 0; attempt++)
            Native.Test(ref request, out isDone, Native.NoStatus);
        return isDone != 0;
    }
}
