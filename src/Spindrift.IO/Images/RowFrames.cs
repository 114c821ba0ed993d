namespace Spindrift.IO;

/// <summary>Gives each row of one table its frame, from a column of paths or from an array.</summary>
internal sealed class RowFrames
{
    private readonly ImageFiles images;
    private readonly string? arrayPath;
    private readonly Frames? array;
    private int rows;

    private RowFrames(ImageFiles images, string? arrayPath)
    {
        this.images = images;
        this.arrayPath = arrayPath;
        if (arrayPath is null)
            return;
        array = ArrayFrames.Open(arrayPath);
        images.Agree(array.Shape, arrayPath);
    }

    /// <summary>The size of all tables' frames, once one has been seen.</summary>
    public FrameShape? Shape => images.Shape;

    public int? Bits => images.Depth.Bits;

    /// <summary>One for each table, all held to the same size; nulls where no frames are asked for.</summary>
    public static RowFrames?[] For(Columns columns, ReadOptions options, int tables)
    {
        var files = options.FrameFiles;
        var frames = new RowFrames?[tables];
        if (files.Count == 0 && columns.Images is null)
            return frames;
        if (files.Count > 0 && files.Count != tables)
            throw UserText.Error(
                $"--frames names {UserText.Count(files.Count, "file")} for {UserText.Count(tables, "table")}. Give one each.");
        var images = new ImageFiles(options.FrameShape, columns.ImageBits);
        for (int table = 0; table < tables; table++)
            frames[table] = new(images, files.Count > 0 ? files[table] : null);
        return frames;
    }

    public Frames? Next(TableSource source, long line, string? cell)
    {
        if (array is null)
            return Cell.IsMissing(cell!) ? null : images.Open(source.Folder, cell!, source.Table.Where(line));
        return rows < array.Count ? array.Slice(rows++, 1) : throw Mismatch(source.Table, "more rows");
    }

    public void Finish(Table table)
    {
        if (images.Depth.Clips)
            table.Note($"frames with more than the {Bits} bits of those before were clipped. Train on such frames too.");
        else if (Bits < 16)
            table.Note($"16-bit frames were read as {Bits}-bit ones, in which {(1 << Bits) - 1} is white.");
        if (rows < array?.Count)
            throw Mismatch(table, UserText.Count(rows, "row"));
    }

    private InputException Mismatch(Table table, string has) =>
        UserText.Error(
            $"{arrayPath} has {UserText.Count(array!.Count, "frame")} and {table.Name} has {has}. Give one frame for each row.");
}
