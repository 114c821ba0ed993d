using System.Runtime.InteropServices;

namespace Spindrift.Mpi;

/// <summary>The few calls of MPI that a team needs. An error in any of them makes MPI abort the job.</summary>
internal static class Native
{
    public const int Serialized = 2;

    private const string Library = "mpi", Setting = "SPINDRIFT_MPI_LIBRARY", OpenMpi = "libmpi.so.40";

    // The second is the name that Intel MPI, MVAPICH and Cray MPICH give the same interface.
    private static readonly string[] Mpich = ["libmpich.so.12", "libmpi.so.12"];

    /// <summary>Where both are installed, it takes the library that the launcher speaks to.</summary>
    public static Handles Load()
    {
        string[] names = Environment.GetEnvironmentVariable(Setting) is { Length: > 0 } given ? [given]
            : Environment.GetEnvironmentVariable("PMIX_RANK") is null ? [.. Mpich, OpenMpi]
            : [OpenMpi, .. Mpich];
        // MPICH's transport would otherwise take over, as it loads, the signals that .NET turns into exceptions.
        if (OperatingSystem.IsLinux())
            _ = SetEnvironment("UCX_ERROR_SIGNALS\0"u8.ToArray(), [0], overwrite: 0);
        nint library = names.Select(name => NativeLibrary.TryLoad(name, out nint found) ? found : 0)
            .FirstOrDefault(found => found != 0 && NativeLibrary.TryGetExport(found, "MPI_Iallreduce", out _));
        if (library == 0)
        {
            throw new InputException($"--mpi needs MPICH or Open MPI, and did not find {string.Join(" or ", names)}. "
                + $"Install one (apt-get install mpich), or set {Setting} to its library.");
        }

        NativeLibrary.SetDllImportResolver(typeof(Native).Assembly, (name, _, _) => name == Library ? library : 0);
        return Handles.Of(library);
    }

    [DllImport(Library, EntryPoint = "MPI_Init_thread")]
    public static extern void Start(nint argumentCount, nint arguments, int threading, out int provided);

    [DllImport(Library, EntryPoint = "MPI_Finalize")]
    public static extern void End();

    [DllImport(Library, EntryPoint = "MPI_Comm_rank")]
    public static extern void Rank(nint communicator, out int rank);

    [DllImport(Library, EntryPoint = "MPI_Comm_size")]
    public static extern void Size(nint communicator, out int size);

    [DllImport(Library, EntryPoint = "MPI_Iallreduce")]
    public static extern void StartAllReduce(
        nint source, ref double values, int count, nint type, nint operation, nint communicator, out nint request);

    [DllImport(Library, EntryPoint = "MPI_Test")]
    public static extern void Test(ref nint request, out int isDone, nint status);

    [DllImport("libc", EntryPoint = "setenv")]
    private static extern int SetEnvironment(byte[] name, byte[] value, int overwrite);
}
