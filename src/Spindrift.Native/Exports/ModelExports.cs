using System.Runtime.InteropServices;
using static Spindrift.Native.Boundary;

namespace Spindrift.Native;

/// <summary>The functions of spindrift.h that make models and run them over tables.</summary>
internal static unsafe class ModelExports
{
    [UnmanagedCallersOnly(EntryPoint = "spindrift_load")]
    public static Status Load(byte* path, ulong* model) => Guard(() => Out(model) = Handles.Add(OpenModel.Load(Text(path))));

    [UnmanagedCallersOnly(EntryPoint = "spindrift_load_bytes")]
    public static Status LoadBytes(byte* bytes, nuint size, ulong* model) =>
        Guard(() => Out(model) = Handles.Add(new OpenModel(Values(bytes, size), OpenModel.Unnamed)));

    [UnmanagedCallersOnly(EntryPoint = "spindrift_save")]
    public static Status Save(ulong model, byte* path) => Guard(() => ModelFile.Save(Handles.Model(model).Copy(), Text(path)));

    [UnmanagedCallersOnly(EntryPoint = "spindrift_bytes")]
    public static Status Bytes(ulong model, nint* bytes, nuint* size) => Guard(() =>
    {
        byte[] own = Handles.Model(model).Bytes;
        (Out(bytes), Out(size)) = ((nint)Address(own), (nuint)own.Length);
    });

    [UnmanagedCallersOnly(EntryPoint = "spindrift_train")]
    public static Status Train(Call* call, ulong* model) => Guard(() =>
    {
        ref ulong handle = ref Out(model);
        (OpenModel trained, bool wasStopped) = Jobs.Train(Call.At(call));
        handle = Handles.Add(trained);
        if (wasStopped)
            throw new OperationCanceledException();
    });

    [UnmanagedCallersOnly(EntryPoint = "spindrift_filter")]
    public static Status Filter(ulong model, Call* call, ulong* result) => Run(Jobs.Filter, model, call, result);

    [UnmanagedCallersOnly(EntryPoint = "spindrift_smooth")]
    public static Status Smooth(ulong model, Call* call, ulong* result) => Run(Jobs.Smooth, model, call, result);

    [UnmanagedCallersOnly(EntryPoint = "spindrift_forecast")]
    public static Status Forecast(ulong model, Call* call, ulong* result) => Run(Jobs.Forecast, model, call, result);

    [UnmanagedCallersOnly(EntryPoint = "spindrift_simulate")]
    public static Status Simulate(ulong model, Call* call, ulong* result) => Run(Jobs.Simulate, model, call, result);

    private static Status Run(Func<OpenModel, Call, MemoryTable> job, ulong model, Call* call, ulong* result) =>
        Guard(() => Out(result) = Handles.Add(job(Handles.Model(model), Call.At(call))));
}
