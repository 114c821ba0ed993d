using System.Buffers;
using Spindrift.Autodiff.Kernels;

namespace Spindrift;

/// <summary>Turns images into a few features, which the measurement then treats as further observations.</summary>
/// <param name="shape">The size of the frames.</param>
/// <param name="features">How many numbers describe one.</param>
internal abstract class Encoder(FrameShape shape, int features)
{
    /// <summary>What the names of an encoder's parameters begin with.</summary>
    public const string Prefix = "encoder.";

    // Larger frames are averaged down by a whole factor, which bounds time and memory.
    private const int LongestSide = 128;

    private readonly int shrink = (Math.Max(shape.Height, shape.Width) + LongestSide - 1) / LongestSide;

    public FrameShape Shape => shape;

    public int Features => features;

    public virtual bool HasDecoder => false;

    /// <summary>The size of the images that the network sees.</summary>
    protected ImageShape Input => new((shape.Height + shrink - 1) / shrink, (shape.Width + shrink - 1) / shrink, shape.Channels);

    public static bool Owns(Parameter parameter) => parameter.Name.StartsWith(Prefix, StringComparison.Ordinal);

    /// <summary>The features of consecutive frames on the current tape, a column each. Absent frames count as black.</summary>
    public Tensor Encode(Frames frames, int start, int count) => Encode(Pixels(frames, start, count));

    /// <summary>The autoencoder loss of those frames, given their features. It is 0 without a decoder.</summary>
    public virtual Tensor ReconstructionLoss(Tensor features, Frames frames, int start) => 0f;

    /// <summary>Fixes whatever statistics the encoder takes from a batch, on a sample of the training frames.</summary>
    public virtual void Calibrate(Frames sample) { }

    protected abstract Tensor Encode(Tensor images);

    protected Tensor Pixels(Frames frames, int start, int count)
    {
        int size = Input.Rows;
        byte[] batch = ArrayPool<byte>.Shared.Rent(checked(size * count + shape.Bytes));
        Span<byte> whole = batch.AsSpan(size * count, shape.Bytes);
        for (int i = 0; i < count; i++)
        {
            Span<byte> target = batch.AsSpan(i * size, size);
            if (!frames.Has(start + i))
            {
                target.Clear();
                continue;
            }

            frames.Read(start + i, shrink == 1 ? target : whole);
            if (shrink > 1)
                Average(whole, target);
        }

        Tensor images = Tensor.OfPixels(batch.AsSpan(0, size * count), count);
        ArrayPool<byte>.Shared.Return(batch);
        return images;
    }

    private void Average(ReadOnlySpan<byte> whole, Span<byte> small)
    {
        (_, int width, int channels) = Input;
        for (int at = 0; at < small.Length; at++)
        {
            int top = at / channels / width * shrink, left = at / channels % width * shrink, sum = 0;
            int bottom = Math.Min(shape.Height, top + shrink), right = Math.Min(shape.Width, left + shrink);
            for (int y = top; y < bottom; y++)
            {
                for (int x = left; x < right; x++)
                    sum += whole[(y * shape.Width + x) * channels + at % channels];
            }

            small[at] = (byte)(0.5f + (float)sum / ((bottom - top) * (right - left)));
        }
    }
}
