using Spindrift.Autodiff.Kernels;

namespace Spindrift.Autodiff;

// A batch of images has a column for each image, laid out as ImageShape says. These kernels store whole vectors into each
// row, which a lone column has no room for, so a lone image goes through them twice over.
public sealed partial class Tensor
{
    private const float VarianceFloor = 1e-5f;

    private Patches? patches;

    /// <summary>Images of bytes, laid end to end, as columns of numbers from 0 to 1.</summary>
    internal static Tensor OfPixels(ReadOnlySpan<byte> pixels, int count)
    {
        Tensor result = Blank(pixels.Length / count, count);
        PixelColumns.Fill(pixels, result.Value);
        return result;
    }

    /// <summary>activation(convolution + bias), from fine images to coarse ones or, if transposed, the other way.</summary>
    internal Tensor Convolve(Patches patches, Tensor weights, Tensor bias, bool transposed, Activation activation)
    {
        (ImageShape from, ImageShape to) = transposed ? (patches.Coarse, patches.Fine) : (patches.Fine, patches.Coarse);
        if (Rows != from.Rows
            || (weights.Rows, weights.Columns, bias.Rows) != (patches.WeightRows, patches.CoarseChannels, to.Channels))
            throw Mismatch(weights, this, $"convolved as {patches}");
        if (Columns == 1)
            return Repeat(2).Convolve(patches, weights, bias, transposed, activation).Gather(0);
        Tensor result = Tape.New(to.Rows, Columns);
        Simd.Run(new ChannelFill(bias.Value, result.Value));
        if (transposed)
            patches.Spread(weights.Value, result.Value, Value);
        else
            patches.Contract(weights.Value, Value, result.Value);
        Simd.Run(new Activate(activation, result.Value));
        result.patches = patches;
        result.Setting = (int)activation;
        result.Amount = transposed ? 1 : 0;
        return result.Record(static y => y.PassConvolutionBack(), this, weights, bias);
    }

    /// <summary>Each channel's mean and variance over all pixels and images, as constants.</summary>
    internal (Tensor Means, Tensor Variances) ChannelMoments(int channels)
    {
        Tensor images = Columns == 1 ? Repeat(2) : this;
        float share = (float)channels / Rows / images.Columns;
        Tensor sums = Filled(channels, 1, 0), squares = Filled(channels, 1, 0);
        Simd.Run(new ChannelSums(images.Value, default, images.Value, default, sums.Value, default));
        Tensor means = sums * share;
        Simd.Run(new ChannelSums(images.Value, means.Value, images.Value, means.Value, sums.Value, squares.Value));
        return (means, squares * share);
    }

    /// <summary>
    /// (x - mean) / sd * scale + shift for each channel. Without given moments they are this batch's own, and the gradient
    /// passes through them.
    /// </summary>
    internal Tensor NormaliseChannels(Tensor scales, Tensor shifts, (Tensor Means, Tensor Variances)? moments = null)
    {
        if (Columns == 1)
            return Repeat(2).NormaliseChannels(scales, shifts, moments).Gather(0);
        (Tensor means, Tensor variances) = moments ?? ChannelMoments(scales.Rows);
        Tensor precisions = 1f / (variances.Detach() + VarianceFloor).Sqrt(), gains = scales.Detach() * precisions;
        Tensor offsets = shifts.Detach() - gains * means, saved = Stack(means, precisions, gains);
        Tensor result = Tape.New(Rows, Columns);
        Simd.Run(new ChannelBlend(Value, gains.Value, default, default, offsets.Value, result.Value));
        (result.Saved, result.Setting) = (saved.Value, moments is null ? 1 : 0);
        return result.Record(static y => y.PassNormalisationBack(), this, scales, shifts);
    }

    /// <summary>Where each channel peaks, across and then down, between -1 and 1; then the log of its mean exponential.</summary>
    internal Tensor SoftArgmax(ImageShape shape)
    {
        if (Rows != shape.Rows)
            throw new ArgumentException($"A tensor of {Shape} does not hold images of {shape}.", nameof(shape));
        if (Columns == 1)
            return Repeat(2).SoftArgmax(shape).Gather(0);
        Tensor result = Tape.New(3 * shape.Channels, Columns);
        Simd.Run(new SoftArgmaxKernel(shape, Value, result.Value, default, default));
        result.Setting = shape.Width;
        return result.Record(static y =>
        {
            int channels = y.Rows / 3;
            var shape = new ImageShape(y.First.Rows / channels / y.Setting, y.Setting, channels);
            Block share = y.First.RentLike();
            Simd.Run(new SoftArgmaxKernel(shape, y.First.Value, y.Value, y.Gradient, share));
            y.First.TakeGradient(share);
        }, this);
    }

    private void PassConvolutionBack()
    {
        bool transposed = Amount == 1;
        Simd.Run(new Activate((Activation)Setting, Value, Gradient));
        if (Third!.NeedsGradient)
            Simd.Run(new ChannelSums(Gradient, default, Gradient, default, Third.GradientToAddTo(), default));
        if (Second.NeedsGradient)
        {
            (Block fine, Block coarse) = transposed ? (Gradient, First.Value) : (First.Value, Gradient);
            patches!.Correlate(Second.GradientToAddTo(), fine, coarse, Tape.Pool);
        }

        if (First.NeedsGradient && transposed)
            patches!.Contract(Second.Value, Gradient, First.GradientToAddTo());
        else if (First.NeedsGradient)
            patches!.Spread(Second.Value, First.GradientToAddTo(), Gradient);
    }

    private void PassNormalisationBack()
    {
        int channels = Second.Rows;
        Block means = Saved.RowRange(0, channels), gains = Saved.RowRange(2 * channels, channels);
        Block sums = Tape.Pool.RentZeroed(channels, 1), products = Tape.Pool.RentZeroed(channels, 1);
        Block slopes = Second.RentLike(), offsets = Second.RentLike();
        Simd.Run(new ChannelSums(Gradient, default, First.Value, means, sums, products));
        float share = (float)Setting * channels / Rows / Columns;
        for (int channel = 0; channel < channels; channel++)
        {
            float precision = Saved[channels + channel, 0];
            products[channel, 0] *= precision;
            slopes[channel, 0] = -gains[channel, 0] * products[channel, 0] * precision * share;
            offsets[channel, 0] = -gains[channel, 0] * sums[channel, 0] * share - slopes[channel, 0] * means[channel, 0];
        }

        Simd.Run(new ChannelBlend(Gradient, gains, First.Value, slopes, offsets, Gradient));
        Tape.Pool.Return(slopes);
        Tape.Pool.Return(offsets);
        Second.TakeGradient(products);
        Third!.TakeGradient(sums);
        MoveGradientTo(First);
    }
}
