using System.Reflection;
using System.Runtime.InteropServices;
using Spindrift.Autodiff.Kernels;
using static Spindrift.Native.Boundary;

namespace Spindrift.Native;

/// <summary>The functions of spindrift.h that serve every kind of handle, or none.</summary>
internal static unsafe class CommonExports
{
    private static readonly byte[] VersionText = Pinned(Assembly.GetExecutingAssembly().GetName().Version!.ToString(3));

    [UnmanagedCallersOnly(EntryPoint = "spindrift_error")]
    public static byte* Error() => LastError;

    [UnmanagedCallersOnly(EntryPoint = "spindrift_version")]
    public static byte* Version() => Address(VersionText);

    [UnmanagedCallersOnly(EntryPoint = "spindrift_vector_bits")]
    public static int VectorBits() => Simd.Bits;

    [UnmanagedCallersOnly(EntryPoint = "spindrift_close")]
    public static Status Close(ulong handle) => Guard(() => Handles.Close(handle));

    [UnmanagedCallersOnly(EntryPoint = "spindrift_warnings")]
    public static Status Warnings(ulong handle, nint* lines) =>
        Guard(() => Out(lines) = LendLines(Handles.Result(handle).Warnings));

    [UnmanagedCallersOnly(EntryPoint = "spindrift_summary")]
    public static Status Summary(ulong handle, nint* json) =>
        Guard(() => Out(json) = Lend(JsonText.Of(Handles.Result(handle).Summary())));

    [UnmanagedCallersOnly(EntryPoint = "spindrift_report")]
    public static Status Report(ulong handle, Call* call, nint* html) =>
        Guard(() => Out(html) = Lend(Call.At(call).Run((context, _) => Handles.Result(handle).Report(context).ToHtml())));
}
