using Spindrift.Autodiff.Kernels;

namespace Spindrift.Autodiff;

/// <summary>A convolution with a bias and an activation. The weights are made at the first call.</summary>
/// <param name="name">The prefix of its parameters' names.</param>
/// <param name="patches">The sizes of both images and of the kernel.</param>
/// <param name="activation">Applied last.</param>
/// <param name="transposed">Whether it goes from the coarse image to the fine one.</param>
internal sealed class Convolution(string name, Patches patches, Activation activation = Activation.None, bool transposed = false)
{
    private Parameter? weights, bias;

    public ImageShape Output => transposed ? patches.Fine : patches.Coarse;

    private int Inputs => transposed
        ? Math.Max(1, patches.CoarseChannels * patches.Size * patches.Size / (patches.Stride * patches.Stride))
        : patches.WeightRows;

    public Tensor Apply(Tensor images)
    {
        // A rectifier drops half of the variance (He et al., 2015).
        float gain = activation == Activation.Relu ? 2 : 1;
        weights ??= Parameter.Random($"{name}.weights", patches.WeightRows, patches.CoarseChannels, MathF.Sqrt(gain / Inputs));
        bias ??= Parameter.Random($"{name}.bias", Output.Channels, 1, 0);
        return images.Convolve(patches, weights, bias, transposed, activation);
    }
}
