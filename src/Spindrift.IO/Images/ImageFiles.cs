using StbImageSharp;

namespace Spindrift.IO;

/// <summary>PNG and JPEG files of one size. Each is checked when its row is read, and decoded when it is needed.</summary>
internal sealed class ImageFiles(FrameShape? shape, int? bits = null, long cacheBytes = Limits.FrameCacheBytes)
{
    private const string Kind = "a PNG or JPEG image";
    private readonly Dictionary<string, byte[]> cache = [];
    private readonly Queue<string> arrivals = new();

    public FrameShape? Shape => shape;

    public BitDepth Depth { get; } = new(bits);

    public static FrameShape CheckedShape(long height, long width, int channels, string name) =>
        height is >= 1 and <= Limits.FrameSide && width is >= 1 and <= Limits.FrameSide
            ? new((int)height, (int)width, channels)
            : throw UserText.Error($"{name} is {width}x{height} pixels; a side must be 1 to {Limits.FrameSide}. Resize it.");

    /// <summary>Takes the first size as that of all frames, and refuses any other.</summary>
    public void Agree(FrameShape found, string name)
    {
        static string Describe(FrameShape size) => $"{size.Width}x{size.Height} {(size.Channels == 1 ? "grey" : "RGB")}";
        if ((shape ??= found) != found)
            throw UserText.Error($"{name} is {Describe(found)}, and frames must be {Describe(shape.Value)}. Convert it.");
    }

    public Frames Open(string folder, string cell, string where)
    {
        string path = Path.Combine(folder, cell);
        // Tables written on Windows have backslashes.
        if (!File.Exists(path))
            path = Path.Combine(folder, cell.Replace('\\', '/'));
        if (!File.Exists(path))
            throw UserText.Error($"{where}: there is no image {path}. Give a path from the table's folder, or none.");
        var frame = new Frame(this, path, $"{where}: {cell}");
        if (Load(frame) is { IsDeep: true } image)
            Depth.Include(InputFile.Decode(frame.Name, Kind, () => DeepPng.Decode(image, frame.Shape.Channels)));
        return frame;
    }

    // The file, once it is known to be whole and of the right size.
    private ImageContainer Load(Frame frame) => InputFile.Decode(frame.Name, Kind, () =>
    {
        if (new FileInfo(frame.Path).Length > Limits.ImageFileBytes)
            throw UserText.Error($"{frame.Name} is past the limit of 256 MiB. Resize the frames.");
        var image = new ImageContainer(File.ReadAllBytes(frame.Path));
        var info = ImageInfo.FromStream(new MemoryStream(image.Bytes)) ?? throw new InvalidDataException("unreadable header");
        // Encoders save a frame as grey when it happens to have no colour.
        bool grey = info.ColorComponents is ColorComponents.Grey or ColorComponents.GreyAlpha && shape?.Channels != 3;
        var (height, width) = image.Orientation.SwapsSides ? (info.Width, info.Height) : (info.Height, info.Width);
        Agree(CheckedShape(height, width, grey ? 1 : 3, frame.Name), frame.Name);
        return image;
    });

    private byte[] Decode(Frame frame) => InputFile.Decode(frame.Name, Kind, () =>
    {
        var image = Load(frame);
        var channels = frame.Shape.Channels == 1 ? ColorComponents.Grey : ColorComponents.RedGreenBlue;
        byte[] stored = image.IsDeep
            ? Depth.ToBytes(DeepPng.Decode(image, frame.Shape.Channels))
            : ImageResult.FromMemory(image.Bytes, channels).Data;
        return image.Orientation.Upright(stored, frame.Shape);
    });

    private byte[] Pixels(Frame frame)
    {
        lock (cache)
        {
            if (cache.TryGetValue(frame.Path, out byte[]? known))
                return known;
        }
        byte[] pixels = Decode(frame);
        lock (cache)
        {
            if (cache.TryAdd(frame.Path, pixels))
                arrivals.Enqueue(frame.Path);
            while (cache.Count * (pixels.Length + 256L) > cacheBytes)
                cache.Remove(arrivals.Dequeue());
        }
        return pixels;
    }

    private sealed class Frame(ImageFiles files, string path, string name) : Frames
    {
        public string Path => path;

        public string Name => name;

        public override FrameShape Shape => files.Shape!.Value;

        public override int Count => 1;

        public override void Read(int index, Span<byte> pixels) => files.Pixels(this).CopyTo(pixels);
    }
}
