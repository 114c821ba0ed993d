using System.IO.Compression;

namespace Spindrift.IO;

/// <summary>An array in a .npy or .npz file. Opening it reads only its header, and it keeps no file open.</summary>
internal sealed class NumpyArray
{
    private const int ChunkValues = 1 << 14;
    private readonly string path;
    private readonly string? entry;

    private NumpyArray(string path, string? entry)
    {
        (this.path, this.entry) = (path, entry);
        Name = entry is null ? path : $"{path}:{entry[..^4]}";
        Header = Use((stream, length) => NpyHeader.Read(stream, length, Name));
    }

    /// <summary>Takes the next values, as the file holds them, and the place of each in row-major order.</summary>
    public delegate void Chunk(ReadOnlySpan<byte> values, ReadOnlySpan<int> places);

    public string Name { get; }

    public NpyHeader Header { get; }

    public int[] Shape => Header.Shape;

    /// <summary>Whether a run of values can be read without the rest.</summary>
    public bool HasRandomAccess => entry is null && !Header.FortranOrder;

    /// <summary>The names of the arrays in a .npz file, or null for any other file.</summary>
    public static string[]? Names(string path)
    {
        using var file = InputFile.OpenSeekable(path);
        return file.ReadByte() != 'P' ? null : InputFile.Decode(path, "a .npz file", () =>
        {
            using var archive = new ZipArchive(file);
            return archive.Entries.Select(item => item.FullName)
                .Where(name => name.EndsWith(".npy", StringComparison.Ordinal)).Select(name => name[..^4]).ToArray();
        });
    }

    /// <summary>Opens a .npy file, or the named array of a .npz file. The only array needs no name.</summary>
    public static NumpyArray Open(string path, string? name = null)
    {
        if (Names(path) is not { } names)
            return name is null ? new(path, null) : throw UserText.Error($"{path} is not a .npz file. Leave out ':{name}'.");
        if (names.Length == 0)
            throw UserText.Error($"{path} holds no arrays. Write it with numpy.savez.");
        name ??= names.Length == 1 ? names[0] : null;
        return name is not null && names.Contains(name)
            ? new(path, name + ".npy")
            : throw UserText.Error($"{path} holds the arrays {UserText.List(names)}. Choose one, as in {path}:{names[0]}.");
    }

    /// <summary>All values in row-major order.</summary>
    public double[] ToDoubles()
    {
        double[] all = Allocate<double>(Limits.Values);
        Scan((values, places) =>
        {
            for (int i = 0; i < places.Length; i++)
                all[places[i]] = Header.Decode(values[(i * Header.ItemSize)..]);
        });
        return all;
    }

    /// <summary>Room for every value, once the file is known to hold them and they are within the limit.</summary>
    public T[] Allocate<T>(long limit)
    {
        if (Header.Count > limit)
            throw UserText.Error($"{Name} is past the limit of {UserText.Count(limit, "value")} in memory. Split it.");
        // An archive states its own sizes, but deflate cannot shrink anything more than 1,032 times.
        if (Header.Count * Header.ItemSize / 1032 > new FileInfo(path).Length)
            throw UserText.Error($"{Name} is damaged: it promises more values than it can hold. Copy or save it again.");
        return new T[Header.Count];
    }

    /// <summary>Reads the whole array, a piece at a time.</summary>
    public void Scan(Chunk take) => Use((stream, _) =>
    {
        stream.ReadExactly(new byte[Header.Start]);
        byte[] values = new byte[ChunkValues * Header.ItemSize];
        int[] places = new int[ChunkValues];
        for (long done = 0; done < Header.Count; done += ChunkValues)
        {
            int count = (int)Math.Min(ChunkValues, Header.Count - done);
            stream.ReadExactly(values, 0, count * Header.ItemSize);
            for (int i = 0; i < count; i++)
                places[i] = Header.FortranOrder ? RowMajor((int)done + i) : (int)done + i;
            take(values.AsSpan(0, count * Header.ItemSize), places.AsSpan(0, count));
        }
        return Header.Count;
    });

    /// <summary>Reads values from the <paramref name="first"/> on, where the array <see cref="HasRandomAccess"/>.</summary>
    public void ReadAt(long first, Span<byte> values)
    {
        using var file = InputFile.Open(path);
        file.Position = Header.Start + first * Header.ItemSize;
        if (file.ReadAtLeast(values, values.Length, false) < values.Length)
            throw UserText.Error($"{Name} has shrunk since it was opened. Leave it alone until the run ends.");
    }

    private int RowMajor(int columnMajor)
    {
        int place = 0;
        foreach (int length in Shape)
            (place, columnMajor) = (place * length + columnMajor % length, columnMajor / length);
        return place;
    }

    private T Use<T>(Func<Stream, long, T> read) => InputFile.Decode(Name, "a NumPy array", () =>
    {
        using var file = InputFile.OpenSeekable(path);
        if (entry is null)
            return read(file, file.Length);
        using var archive = new ZipArchive(file);
        var member = archive.GetEntry(entry)!;
        using var stream = new CheckedEntry(member);
        return read(stream, member.Length);
    });
}
