using System.Runtime.CompilerServices;

namespace Spindrift.IO;

/// <summary>A column of one of a MAT-file's variables.</summary>
internal sealed record MatlabColumn(MatlabVariable Variable, int Index)
{
    /// <summary>What follows the variable's name: nothing for a vector, and the column's number for a matrix.</summary>
    public string Suffix => Variable.Columns == 1 ? "" : $"_{Index + 1}";

    public string Path => Variable.Path + Suffix;

    public string Name => Variable.Name + Suffix;
}

/// <summary>The columns of a MAT-file, and the names that they answer to.</summary>
internal sealed class MatlabFile : IDisposable
{
    private const string Kind = "a MATLAB file";
    private const int HeaderBytes = 128, MostColumns = 10 * Limits.Columns;
    private readonly Version73Reader? hdf5;
    private readonly ILookup<string, MatlabColumn> byName;

    private MatlabFile(Stream stream, string name)
    {
        Name = name;
        byte[] header = new byte[HeaderBytes];
        stream.ReadExactly(header);
        bool bigEndian = header[^2] == 'M';
        if (header[bigEndian ? ^4 : ^3] == 2)
        {
            // PureHDF makes code as it runs.
            if (!RuntimeFeature.IsDynamicCodeSupported)
                throw UserText.Error("version 7.3 is read by the tool, but not from Python or C. Save it with `save -v7`.");
            stream.Position = 0;
            hdf5 = new(stream);
        }
        var variables = MatlabVariable.In(hdf5?.Read() ?? new Version5Reader(bigEndian).Read(stream));
        if (variables.Sum(variable => (long)variable.Columns) > MostColumns)
            throw UserText.Error($"it is past the limit of {UserText.Count(MostColumns, "column")}. Save fewer variables.");
        Columns = [.. variables.SelectMany(each => Enumerable.Range(0, each.Columns).Select(at => new MatlabColumn(each, at)))];
        byName = Columns.ToLookup(column => column.Name, StringComparer.OrdinalIgnoreCase);
    }

    public string Name { get; }

    public List<MatlabColumn> Columns { get; }

    /// <summary>What the file holds that cannot be columns, in words.</summary>
    public IEnumerable<string> Unread => Columns.Where(column => column.Variable.UnreadKind is not null)
        .Select(column => $"{UserText.Quote(column.Path)} is {column.Variable.UnreadKind}");

    public static bool Recognise(ReadOnlySpan<byte> start) => start.Length >= HeaderBytes
        && start[..HeaderBytes] is [.., 0, 1 or 2, (byte)'I', (byte)'M'] or [.., 1 or 2, 0, (byte)'M', (byte)'I'];

    /// <summary>Opens the file as its largest table. The stream stays the caller's.</summary>
    public static MatlabTable Open(Stream stream, string name, ReadOptions options)
    {
        var file = Decode(name, () => new MatlabFile(stream, name));
        if (file.Groups() is [var largest, ..])
            return new(file, name, file.Named(largest), options) { OwnsFile = true };
        file.Dispose();
        throw UserText.Error($"{name} holds no vector or matrix. "
            + (file.Unread.FirstOrDefault() is { } unread ? $"{unread}. {MatlabTable.Remedy}" : "Save it again with the data."));
    }

    /// <summary>Runs a part of the reading, which is put off until values are needed.</summary>
    public static T Decode<T>(string name, Func<T> read) => InputFile.Decode(name, Kind, () => InputFile.Naming(name, read));

    /// <summary>
    /// The tables that the file suggests by itself, largest first: variables of one length in one struct. Matrices that no
    /// vector goes with are apart, since each may have a clock of its own.
    /// </summary>
    public List<List<MatlabColumn>> Groups() =>
    [
        .. Columns.Where(column => column.Variable.UnreadKind is null)
            .GroupBy(column => (column.Variable.Struct, column.Variable.Rows))
            .SelectMany(group => group.Any(column => column.Suffix == "")
                ? [[.. group]]
                : group.GroupBy(column => column.Variable.Path, (_, columns) => columns.ToList()))
            .OrderByDescending(group => (long)(group[0].Variable.Rows - 1) * group.Count),
    ];

    /// <summary>Each column under its own name or, where another has that too, behind its struct's.</summary>
    public List<(string Name, MatlabColumn Column)> Named(IEnumerable<MatlabColumn> columns) =>
        [.. columns.Take(Limits.Columns).Select(each => (byName[each.Name].Skip(1).Any() ? each.Path : each.Name, each))];

    /// <summary>The columns that answer to a name, with or without the structs before it.</summary>
    public List<MatlabColumn> Find(string name) => Find(name, column => column.Path);

    /// <summary>Every column of the variables that answer to a name.</summary>
    public List<MatlabColumn> FindVariables(string name) => Find(name, column => column.Variable.Path);

    public void Dispose() => hdf5?.Dispose();

    private List<MatlabColumn> Find(string name, Func<MatlabColumn, string> path)
    {
        int parts = name.Count('.') + 1;
        var found = ColumnNames.Matches(Columns.ConvertAll(each => string.Join('.', path(each).Split('.').TakeLast(parts))), name)
            .ConvertAll(index => Columns[index]);
        return found.FindAll(column => path(column) == name) is [_, ..] whole ? whole : found;
    }
}
