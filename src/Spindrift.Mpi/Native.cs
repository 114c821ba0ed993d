using System.Runtime.InteropServices;

namespace Spindrift.Mpi;

/// <summary>The few calls of the MPICH ABI that a team needs. An error in any of them makes MPI abort the job.</summary>
internal static class Native
{
    public const int World = 0x44000000, Double = 0x4c00080b, Max = 0x58000001, Sum = 0x58000003, Serialized = 2;
    public const nint InPlace = -1, NoStatus = 1;

    private const string Library = "mpi", Setting = "SPINDRIFT_MPI_LIBRARY";

    // The second is the name that Intel MPI, MVAPICH and Cray MPICH give the same interface.
    private static readonly string[] UsualNames = ["libmpich.so.12", "libmpi.so.12"];

    public static void Load()
    {
        string[] names = Environment.GetEnvironmentVariable(Setting) is { Length: > 0 } given ? [given] : UsualNames;
        // MPICH's transport would otherwise take over, as it loads, the signals that .NET turns into exceptions.
        if (OperatingSystem.IsLinux())
            _ = SetEnvironment("UCX_ERROR_SIGNALS\0"u8.ToArray(), [0], overwrite: 0);
        nint library = names.Select(name => NativeLibrary.TryLoad(name, out nint found) ? found : 0)
            .FirstOrDefault(found => found != 0 && NativeLibrary.TryGetExport(found, "MPI_Iallreduce", out _));
        if (library == 0 || NativeLibrary.TryGetExport(library, "ompi_mpi_comm_world", out _))
        {
            throw new InputException($"--mpi needs MPICH, and did not find it as {string.Join(" or ", names)}. "
                + $"Install it (apt-get install mpich), or set {Setting} to its library.");
        }

        NativeLibrary.SetDllImportResolver(typeof(Native).Assembly, (name, _, _) => name == Library ? library : 0);
    }

    [DllImport(Library, EntryPoint = "MPI_Init_thread")]
    public static extern void Start(nint argumentCount, nint arguments, int threading, out int provided);

    [DllImport(Library, EntryPoint = "MPI_Finalize")]
    public static extern void End();

    [DllImport(Library, EntryPoint = "MPI_Comm_rank")]
    public static extern void Rank(int communicator, out int rank);

    [DllImport(Library, EntryPoint = "MPI_Comm_size")]
    public static extern void Size(int communicator, out int size);

    [DllImport(Library, EntryPoint = "MPI_Iallreduce")]
    public static extern void StartAllReduce(
        nint source, ref double values, int count, int type, int operation, int communicator, out int request);

    [DllImport(Library, EntryPoint = "MPI_Test")]
    public static extern void Test(ref int request, out int isDone, nint status);

    [DllImport("libc", EntryPoint = "setenv")]
    private static extern int SetEnvironment(byte[] name, byte[] value, int overwrite);
}
