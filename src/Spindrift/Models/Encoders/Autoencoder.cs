using Spindrift.Autodiff.Kernels;

namespace Spindrift;

/// <summary>
/// The paper's encoder: 4x4 convolutions of stride 2 with ReLU and batch normalisation, of 16, 32, ... channels until 4x4
/// pixels are left, then a linear layer. The decoder mirrors it and ends in a sigmoid. It needs no true states.
/// </summary>
internal sealed class Autoencoder : Encoder
{
    private readonly List<(Convolution Convolution, BatchNorm? Norm)> down = [], up = [];
    private readonly Layer narrow, widen;

    public Autoencoder(FrameShape shape, int features) : base(shape, features)
    {
        ImageShape fine = Input;
        do
        {
            int level = down.Count;
            var patches = new Patches(fine, CoarseChannels: 16 << level, Size: 4, Stride: 2, Padding: 1);
            down.Add((new($"{Prefix}down{level}", patches, Activation.Relu), new($"{Prefix}down{level}.norm", 16 << level)));
            up.Insert(0, level == 0
                ? (new($"{Prefix}up0", patches, transposed: true), null)
                : (new($"{Prefix}up{level}", patches, Activation.Relu, transposed: true),
                    new($"{Prefix}up{level}.norm", fine.Channels)));
            fine = patches.Coarse;
        }
        while (Math.Max(fine.Height, fine.Width) > 4);
        (narrow, widen) = (new($"{Prefix}narrow", features), new($"{Prefix}widen", fine.Rows));
    }

    public override bool HasDecoder => true;

    /// <summary>Twice the mean squared error of the frames that are present, as in the authors' code.</summary>
    public override Tensor ReconstructionLoss(Tensor features, Frames frames, int start)
    {
        float[] present = [.. Enumerable.Range(start, features.Columns).Select(index => frames.Has(index) ? 1f : 0)];
        Tensor errors = (Decode(features, Usual(features)) - Pixels(frames, start, features.Columns)).Square().SumRows();
        return (errors * Tensor.Of(1, present.Length, present)).Sum() * (2f / Input.Rows / Math.Max(1, present.Sum()));
    }

    public override void Calibrate(Frames sample) =>
        Decode(narrow.Apply(Apply(down, Pixels(sample, 0, sample.Count), Statistics.Store)), Statistics.Store);

    protected override Tensor Encode(Tensor images) => narrow.Apply(Apply(down, images, null));

    /// <summary>A batch's own statistics serve only while the layers before them are being trained.</summary>
    private static Statistics Usual(Tensor input) => input.NeedsGradient ? Statistics.Batch : Statistics.Stored;

    private static Tensor Apply(List<(Convolution Convolution, BatchNorm? Norm)> layers, Tensor images, Statistics? statistics)
    {
        foreach ((Convolution convolution, BatchNorm? norm) in layers)
        {
            images = convolution.Apply(images);
            images = norm?.Apply(images, statistics ?? Usual(images)) ?? images;
        }

        return images;
    }

    private Tensor Decode(Tensor features, Statistics statistics) => Apply(up, widen.Apply(features), statistics).Sigmoid();
}
