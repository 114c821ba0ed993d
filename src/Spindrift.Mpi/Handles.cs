using System.Runtime.InteropServices;

namespace Spindrift.Mpi;

/// <summary>
/// MPI's constants, which its standard leaves to each library. MPICH's are integers and Open MPI's are addresses. A 64-bit
/// argument holds either, so one set of calls serves both.
/// </summary>
internal sealed record Handles(nint World, nint Double, nint Max, nint Sum, nint InPlace, nint NoStatus)
{
    private static readonly Handles Mpich = new(0x44000000, 0x4c00080b, 0x58000001, 0x58000003, InPlace: -1, NoStatus: 1);

    public static Handles Of(nint library)
    {
        nint Address(string name) => NativeLibrary.GetExport(library, name);
        return NativeLibrary.TryGetExport(library, "ompi_mpi_comm_world", out nint world)
            ? new(world, Address("ompi_mpi_double"), Address("ompi_mpi_op_max"), Address("ompi_mpi_op_sum"), 1, 0)
            : Mpich;
    }
}
