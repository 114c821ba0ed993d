namespace Spindrift.IO;

/// <summary>
/// Frames in a NumPy array of [T,H,W], [T,H,W,C] or [S,T,H,W,C]: whole numbers from 0 to 255, or floats from 0 to 1.
/// A .npy file is read a frame at a time; a .npz file or Fortran order is held in memory, as bytes.
/// </summary>
public sealed class ArrayFrames : Frames
{
    private readonly NumpyArray array;
    private readonly byte[]? held;
    private readonly int storedChannels, steps;
    private readonly double scale;

    /// <summary>Takes <paramref name="white"/> as the value of a full pixel, where it is not the usual one.</summary>
    internal ArrayFrames(NumpyArray array, double? white = null)
    {
        this.array = array;
        (int sequences, steps, int height, int width, storedChannels) = array.Shape switch
        {
            [var t, var h, var w] => (1, t, h, w, 1),
            [var t, var h, var w, var c and (1 or 3 or 4)] => (1, t, h, w, c),
            [var s, var t, var h, var w, var c and (1 or 3 or 4)] => (s, t, h, w, c),
            _ => throw UserText.Error($"{array.Name} has the shape [{string.Join(',', array.Shape)}]. "
                + "Give frames as [T,H,W], [T,H,W,C] or [S,T,H,W,C], with 1, 3 or 4 channels last."),
        };
        Shape = ImageFiles.CheckedShape(height, width, Math.Min(storedChannels, 3), array.Name);
        if ((long)sequences * steps is 0 or > Limits.Steps)
            throw UserText.Error($"{array.Name} must hold 1 to {UserText.Count(Limits.Steps, "frame")}. Check its shape.");
        Count = sequences * steps;
        scale = 255 / (white ?? (array.Header.Kind is 'f' or 'b' ? 1 : 255));
        if (array.HasRandomAccess)
        {
            // A wrong scale shows at once, rather than in the middle of a run.
            Read(0, new byte[Shape.Bytes]);
            return;
        }
        byte[] all = held = array.Allocate<byte>(Limits.ExpandedBytes);
        array.Scan((values, places) =>
        {
            for (int i = 0; i < places.Length; i++)
                all[places[i]] = ToByte(values, i, places[i] / StoredValues);
        });
    }

    /// <inheritdoc/>
    public override FrameShape Shape { get; }

    /// <summary>The number of frames, in all sequences together.</summary>
    public override int Count { get; }

    /// <summary>The frames of each of the S sequences, or of the only one.</summary>
    public IReadOnlyList<Frames> Sequences =>
        [.. Enumerable.Range(0, Count / steps).Select(index => Slice(index * steps, steps))];

    private int StoredValues => Shape.Height * Shape.Width * storedChannels;

    private bool HoldsBytes => array.Header is { Kind: 'u', ItemSize: 1 } && scale == 1;

    /// <summary>Opens <c>a.npy</c>, <c>a.npz</c> or <c>a.npz:NAME</c>. A fourth channel is dropped.</summary>
    /// <exception cref="InputException">The file is damaged or pickled, or does not hold frames.</exception>
    public static ArrayFrames Open(string path)
    {
        int colon = File.Exists(path) ? -1 : path.LastIndexOf(".npz:", StringComparison.OrdinalIgnoreCase);
        return new(colon < 0 ? NumpyArray.Open(path) : NumpyArray.Open(path[..(colon + 4)], path[(colon + 5)..]));
    }

    /// <inheritdoc/>
    public override void Read(int index, Span<byte> pixels)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)index, (uint)Count, nameof(index));
        Span<byte> stored = storedChannels == Shape.Channels ? pixels[..StoredValues] : new byte[StoredValues];
        if (held is not null)
        {
            held.AsSpan(index * StoredValues, StoredValues).CopyTo(stored);
        }
        else if (HoldsBytes)
        {
            array.ReadAt((long)index * StoredValues, stored);
        }
        else
        {
            byte[] values = new byte[StoredValues * array.Header.ItemSize];
            array.ReadAt((long)index * StoredValues, values);
            for (int i = 0; i < stored.Length; i++)
                stored[i] = ToByte(values, i, index);
        }
        for (int pixel = 0; storedChannels == 4 && pixel < stored.Length / 4; pixel++)
            stored.Slice(4 * pixel, 3).CopyTo(pixels[(3 * pixel)..]);
    }

    private byte ToByte(ReadOnlySpan<byte> values, int index, int frame)
    {
        if (HoldsBytes)
            return values[index];
        double value = array.Header.Decode(values[(index * array.Header.ItemSize)..]), level = Math.Round(value * scale);
        return level is >= 0 and <= 255
            ? (byte)level
            : throw UserText.Error($"{array.Name}: frame {frame} holds {UserText.Number(value)}. "
                + "Give pixels as whole numbers (uint8) from 0 to 255, or as floats from 0 to 1.");
    }
}
