using Spindrift.Autodiff.Kernels;

namespace Spindrift;

/// <summary>
/// A small convolutional network with two heads on one trunk: keypoints, which place an object in a fixed view to a fraction
/// of a pixel, and a dense one, which recognises the scene before a moving camera. <see cref="Landmarks"/> gives its
/// features their meaning.
/// </summary>
internal sealed class LightEncoder : Encoder
{
    private const int LargestMap = 16, Keypoints = 4;
    private readonly List<Convolution> trunk = [], scene = [];
    private readonly Convolution heat;
    private readonly Layer hidden = new($"{Prefix}hidden", 128, Activation.Relu);
    private readonly Layer output;

    public LightEncoder(FrameShape frame, int features) : base(frame, features)
    {
        ImageShape shape = Input;
        // On a large image, overlapping patches would cost more than all the later layers.
        while (Math.Max(shape.Height, shape.Width) > 2 * LargestMap && Math.Min(shape.Height, shape.Width) > 1)
            Add(trunk, trunk.Count == 0 ? 8 : 16, size: 2, stride: 2, padding: 0);
        while (Math.Max(shape.Height, shape.Width) > LargestMap)
            Add(trunk, 16);
        Add(trunk, 16, size: 3, stride: 1);
        heat = new($"{Prefix}heat", new(shape, Keypoints, Size: 3, Stride: 1, Padding: 1));
        Add(scene, 32);
        Add(scene, 64);
        output = new($"{Prefix}out", features, initialSd: 0.02f);

        void Add(List<Convolution> layers, int channels, int size = 4, int stride = 2, int padding = 1)
        {
            layers.Add(new($"{Prefix}{trunk.Count + scene.Count}", new(shape, channels, size, stride, padding), Activation.Relu));
            shape = layers[^1].Output;
        }
    }

    protected override Tensor Encode(Tensor images)
    {
        Tensor map = Apply(trunk, images), peaks = heat.Apply(map).SoftArgmax(heat.Output);
        // States have unit spread, so the positions are widened to about that.
        Tensor points = Tensor.Stack(peaks[..^Keypoints] * 4, peaks[^Keypoints..].Asinh());
        return output.Apply(hidden.Apply(Apply(scene, map), points), points);
    }

    private static Tensor Apply(List<Convolution> layers, Tensor images)
    {
        foreach (Convolution layer in layers)
            images = layer.Apply(images);
        return images;
    }
}
