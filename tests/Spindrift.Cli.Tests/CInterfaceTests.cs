using System.Reflection;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using Spindrift.Native;

namespace Spindrift.Cli.Tests;

/// <summary>Calls the C functions through pointers, as a host does. The Python tests call the compiled library.</summary>
public sealed unsafe class CInterfaceTests : ToolTest
{
    private static readonly delegate* unmanaged<byte*> Error = &CommonExports.Error;
    private static readonly delegate* unmanaged<ulong, Status> Shut = &CommonExports.Close;
    private static readonly delegate* unmanaged<byte*, ulong*, Status> Load = &ModelExports.Load, NewTable = &TableExports.New;
    private static readonly delegate* unmanaged<ulong, Call*, ulong*, Status> Filter = &ModelExports.Filter;
    private static readonly delegate* unmanaged<ulong, byte*, double*, nuint, Status> Add = &TableExports.AddNumbers;
    private static readonly delegate* unmanaged<ulong, nuint, double*, nuint, Status> Read = &TableExports.Numbers;
    private static readonly delegate* unmanaged<ulong, byte**, ulong*, Status> NewTracker = &TrackerExports.New;

    private static readonly delegate* unmanaged<ulong, double*, nuint, double*, nuint, double, StepEstimate*, Status> Step =
        &TrackerExports.Step;

    private readonly List<byte[]> texts = [];

    [Fact]
    public void TheHeaderDeclaresEveryExportWithItsNumberOfArguments()
    {
        var exported = from method in typeof(Call).Assembly.GetTypes().SelectMany(type => type.GetMethods())
                       let name = method.GetCustomAttribute<UnmanagedCallersOnlyAttribute>()?.EntryPoint
                       where name is not null
                       select (name, method.GetParameters().Length);
        string header = File.ReadAllText(Path.Combine(TestFiles.Root, "src", "Spindrift.Native", "spindrift.h"));
        var declared = Regex.Matches(header, @"(spindrift_\w+)\(([^)]*)\);").Select(
            found => (found.Groups[1].Value, found.Groups[2].Value == "void" ? 0 : found.Groups[2].Value.Split(',').Length));

        Assert.Equal(declared.Order(), exported.Order());
    }

    [Fact]
    public void ATrackerGivesTheToolsNumbers()
    {
        double[] expected = Numbers(Tool.Ok("filter", NileModel, Nile, "--particles", "200").Output, "level_mean");
        (ulong tracker, double[] volumes) = (Track(NileModel, "--particles", "200"), Numbers(File.ReadAllText(Nile), "volume"));
        double mean;
        StepEstimate estimate = new() { States = 1, Mean = &mean };

        for (int row = 0; row < volumes.Length; row++)
        {
            double volume = volumes[row];
            Assert.Equal(Status.Ok, Step(tracker, &volume, 1, null, 0, 1, &estimate));
            Assert.Equal(expected[row], mean, 1e-8);
        }
    }

    [Theory]
    [InlineData("particle")]
    [InlineData("gaussian")]
    public void AWarmStepAllocatesNothing(string filter)
    {
        ulong tracker = Track(NileModel, "--filter", filter, "--threads", "1");
        double[] volumes = Numbers(File.ReadAllText(Nile), "volume");
        double* room = stackalloc double[4];
        StepEstimate estimate = new() { States = 1, Mean = room, Deviation = room + 1, Lower = room + 2, Upper = room + 3 };
        long[] allocated = new long[volumes.Length];

        for (int row = 0; row < volumes.Length; row++)
        {
            (double volume, long before) = (volumes[row], GC.GetAllocatedBytesForCurrentThread());
            Step(tracker, &volume, 1, null, 0, 1, &estimate);
            allocated[row] = GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.InRange(room[0], room[2] + 50, room[3] - 50);
        Assert.Equal(new long[50], allocated[50..]);
    }

    [Fact]
    public void AWrongSizeIsRefusedBeforeMemoryIsTouched()
    {
        ulong tracker = Track(NileModel), table;
        var nowhere = (double*)8;
        double one = 1;
        StepEstimate fitting = new() { States = 1 }, tooLarge = new() { States = 2, Mean = nowhere };
        Assert.Equal(Status.Ok, NewTable(Text("log"), &table));
        Assert.Equal(Status.Ok, Add(table, Text("volume"), &one, 1));

        Refused(Step(tracker, nowhere, 5, null, 0, 1, &fitting), "'observation' has 5 values. Give 1.");
        Refused(Step(tracker, &one, 1, nowhere, 1, 1, &fitting), "'action' has 1 value. Give 0.");
        Refused(Step(tracker, &one, 1, null, 0, 1, &tooLarge), "room for 2 states. Give 1.");
        Refused(Add(table, Text("more"), nowhere, nuint.MaxValue), "Give 1, as the others have.");
        Refused(Read(table, 0, nowhere, 2), "'values' has 2 values. Give 1.");
        Refused(Read(table, 1, nowhere, 1), "There is no column 1.");
    }

    [Fact]
    public void ANullPointerIsNamed()
    {
        ulong tracker = Track(NileModel), model;
        StepEstimate estimate = new() { States = 1 };

        Refused(Load(null, &model), "'path' is NULL");
        Refused(Load(Text(NileModel), null), "'model' is NULL");
        Refused(Step(tracker, null, 1, null, 0, 1, &estimate), "'observation' is NULL");
        Refused(Step(tracker, null, 0, null, 0, 1, null), "'estimate' is NULL");
    }

    [Fact]
    public void AHandleThatIsClosedOrOfAnotherKindIsRefused()
    {
        ulong tracker = Track(NileModel), result = 7;
        StepEstimate estimate = new() { States = 1 };

        Refused(Filter(tracker, null, &result), "is not a model");
        Assert.Equal(0ul, result);
        Assert.Equal(Status.Ok, Shut(tracker));
        Refused(Step(tracker, null, 0, null, 0, 1, &estimate), "The tracker is closed");
        Refused(Shut(tracker), "Close each one once.");
    }

    [Fact]
    public void BadInputHasItsOwnCodeAndTheToolsMessage()
    {
        ulong model;

        Assert.Equal(Status.BadInput, Load(Text(Nile), &model));
        Assert.Contains(Marshal.PtrToStringUTF8((nint)Error())!, Tool.Run("filter", Nile, Nile).Errors);
    }

    private static void Refused(Status status, string message)
    {
        Assert.Equal(Status.BadCall, status);
        Assert.Contains(message, Marshal.PtrToStringUTF8((nint)Error()));
    }

    /// <summary>The model is closed at once, since a tracker outlives it.</summary>
    private ulong Track(string path, params string[] options)
    {
        ulong model, tracker;
        Assert.Equal(Status.Ok, Load(Text(path), &model));
        fixed (nint* words = (nint[])[.. options.Select(option => (nint)Text(option)), 0])
            Assert.Equal(Status.Ok, NewTracker(model, (byte**)words, &tracker));
        Assert.Equal(Status.Ok, Shut(model));
        return tracker;
    }

    private byte* Text(string words)
    {
        texts.Add(Boundary.Pinned(words));
        return Boundary.Address(texts[^1]);
    }
}
