using System.Reflection;
using System.Runtime.CompilerServices;
using PureHDF;
using PureHDF.VOL.Native;

namespace Spindrift.IO;

/// <summary>
/// Reads the MAT-files of <c>save -v7.3</c>, which are HDF5. Only this class touches PureHDF, so other formats never load it.
/// </summary>
internal sealed class Version73Reader(Stream stream) : IDisposable
{
    private const string CellStore = "#refs#";
    private readonly NativeFile file = H5File.Open(new GuardedStream(stream), leaveOpen: true);
    private Dictionary<ulong, IH5Object>? stored;
    private long allowance = Limits.ExpandedBytes;

    public List<(string Name, MatlabArray Array)> Read() =>
        [.. file.Children().Where(child => !child.Name.StartsWith('#')).Select(child => (child.Name, ReadArray(child, 0)))];

    public void Dispose() => file.Dispose();

    private static string? ClassOf(IH5Object node) =>
        node.AttributeExists("MATLAB_class") ? node.Attribute("MATLAB_class").Read<string>() : null;

    // HDF5 counts along the rows, so it has MATLAB's dimensions in reverse.
    private static long[] Dimensions(IH5Dataset data) => [.. data.Space.Dimensions.Reverse().Select(length => (long)length)];

    private MatlabArray ReadArray(IH5Object node, int depth)
    {
        if (depth > MatlabArray.DeepestNesting)
            throw new InvalidDataException("its structs or cells are nested too deeply");
        if (node is IH5UnresolvedLink or IH5Dataset { Layout.Class: H5DataLayoutClass.VirtualStorage })
            return new MatlabArray.Unread("a link to another file");
        string? kind = ClassOf(node);
        return node switch
        {
            _ when node.AttributeExists("MATLAB_sparse") => new MatlabArray.Unread("a sparse matrix"),
            _ when node.AttributeExists("MATLAB_object_decode") => new MatlabArray.Unread($"a MATLAB {kind} object"),
            _ when node.AttributeExists("MATLAB_empty") => MatlabArray.Empty,
            IH5Group group => ReadStructs(group, depth),
            IH5Dataset data => MatlabArray.Shaped(Dimensions(data), (rows, columns) => data.Type.Class switch
            {
                H5DataTypeClass.Reference => ReadCells(data, rows, columns, depth),
                H5DataTypeClass.Compound => new MatlabArray.Unread("a complex array"),
                H5DataTypeClass.FixedPoint when kind == "char" && Numbers(data) is { } codes =>
                    MatlabArray.Text(rows, columns, index => Convert.ToChar(codes(index), null)),
                _ when Numbers(data) is { } numbers => new MatlabArray.Values(rows, columns, numbers),
                _ => new MatlabArray.Unread("an array of a type that MATLAB does not write"),
            }),
            _ => MatlabArray.Empty,
        };
    }

    private MatlabArray.Structs ReadStructs(IH5Group group, int depth)
    {
        // In an array of structs each field is a list of references that, unlike a cell array, has no class.
        List<(string Name, MatlabArray.Cells Cells)> fields = [.. group.Children().Select(field => (field.Name,
            field is IH5Dataset { Type.Class: H5DataTypeClass.Reference } && ClassOf(field) is null
            && ReadArray(field, depth + 1) is MatlabArray.Cells cells
                ? cells with { Rows = cells.Count, Columns = 1 }
                : new MatlabArray.Cells(1, 1, _ => ReadArray(field, depth + 1))))];
        return fields.DistinctBy(field => field.Cells.Count).Count() <= 1
            ? new(fields.Count == 0 ? 1 : fields[0].Cells.Count, fields)
            : throw new InvalidDataException("the fields of a struct array differ in length");
    }

    private MatlabArray.Cells ReadCells(IH5Dataset data, int rows, int columns, int depth)
    {
        var references = Deferred<NativeObjectReference1>(data);
        return new(rows, columns, index => ReadArray(Find(references.Value[index]), depth + 1));
    }

    // PureHDF searches the whole file for each reference, which takes hours for a long column of text.
    // It knows every object's address, but does not tell.
    private IH5Object Find(NativeObjectReference1 reference)
    {
        if (stored is null)
        {
            var named = typeof(NativeObject).GetProperty("Reference", BindingFlags.Instance | BindingFlags.NonPublic)!;
            var address = named.PropertyType.GetProperty("Value")!;
            stored = [];
            foreach (var node in file.LinkExists(CellStore) ? file.Group(CellStore).Children() : [])
                stored[(ulong)address.GetValue(named.GetValue(node))!] = node;
        }
        return stored.GetValueOrDefault(Unsafe.BitCast<NativeObjectReference1, ulong>(reference)) ?? file.Get(reference);
    }

    private Func<int, object>? Numbers(IH5Dataset data) => (data.Type.Class, data.Type.Size) switch
    {
        (H5DataTypeClass.FloatingPoint, 8) => Numbers<double>(data),
        (H5DataTypeClass.FloatingPoint, 4) => Numbers<float>(data),
        (H5DataTypeClass.FixedPoint, 1) => data.Type.FixedPoint.IsSigned ? Numbers<sbyte>(data) : Numbers<byte>(data),
        (H5DataTypeClass.FixedPoint, 2) => data.Type.FixedPoint.IsSigned ? Numbers<short>(data) : Numbers<ushort>(data),
        (H5DataTypeClass.FixedPoint, 4) => data.Type.FixedPoint.IsSigned ? Numbers<int>(data) : Numbers<uint>(data),
        (H5DataTypeClass.FixedPoint, 8) => data.Type.FixedPoint.IsSigned ? Numbers<long>(data) : Numbers<ulong>(data),
        _ => null,
    };

    private Func<int, object> Numbers<T>(IH5Dataset data)
        where T : struct
    {
        var values = Deferred<T>(data);
        return index => values.Value[index];
    }

    private Lazy<T[]> Deferred<T>(IH5Dataset data) => new(() =>
    {
        double bytes = Dimensions(data).Aggregate((double)data.Type.Size, (product, length) => product * length);
        // Deflate shrinks nothing by more than 1,032 times.
        if (bytes > stream.Length * (data.Layout.Class == H5DataLayoutClass.Chunked ? 1032.0 : 1))
            throw new InvalidDataException("an array is larger than the file could hold");
        return (allowance -= (long)bytes) >= 0
            ? data.Read<T[]>()
            : throw UserText.Error("the variables in use are past the limit of 2 GB. Use a part of them.");
    });
}
