using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// For each channel, the mean position under the softmax over pixels, and the log of the mean exponential. y stacks
/// across, down (both between -1 and 1) and that strength. Given y's gradient, it writes x's gradient instead.
/// </summary>
internal readonly unsafe struct SoftArgmaxKernel(ImageShape shape, Block x, Block y, Block gradient, Block ofX) : IKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        for (int channel = 0; channel < shape.Channels; channel++)
        {
            for (int i = 0; i < x.Columns; i += V.Count)
            {
                if (gradient.Exists)
                    Backward<V>(channel, i);
                else
                    Forward<V>(channel, i);
            }
        }
    }

    // Shares under e^-30 change nothing, and their products would be denormal.
    [MethodImpl(Simd.Inline)]
    private static V Share<V>(V below) where V : struct, ILanes<V> => VectorMath.Exp(V.Max(-30f, below));

    [MethodImpl(Simd.Hot)]
    private void Forward<V>(int channel, int i) where V : struct, ILanes<V>
    {
        int channels = shape.Channels;
        V peak = V.Load(x.At(channel) + i), total = 0f, across = 0f, down = 0f;
        for (int row = channel; row < x.Rows; row += channels)
            peak = V.Max(peak, V.Load(x.At(row) + i));
        for (int pixel = 0; pixel < shape.Pixels; pixel++)
        {
            V share = Share(V.Load(x.At(pixel * channels + channel) + i) - peak);
            total += share;
            across = V.Fma(share, Across(pixel), across);
            down = V.Fma(share, Down(pixel), down);
        }

        V.Store(across / total, y.At(channel) + i);
        V.Store(down / total, y.At(channels + channel) + i);
        V.Store(peak + VectorMath.Log(total * (1f / shape.Pixels)), y.At(2 * channels + channel) + i);
    }

    [MethodImpl(Simd.Hot)]
    private void Backward<V>(int channel, int i) where V : struct, ILanes<V>
    {
        int channels = shape.Channels;
        V logTotal = V.Load(y.At(2 * channels + channel) + i) + MathF.Log(shape.Pixels);
        V ofAcross = V.Load(gradient.At(channel) + i), ofDown = V.Load(gradient.At(channels + channel) + i);
        V common = V.Load(gradient.At(2 * channels + channel) + i)
            - ofAcross * V.Load(y.At(channel) + i) - ofDown * V.Load(y.At(channels + channel) + i);
        for (int pixel = 0; pixel < shape.Pixels; pixel++)
        {
            int row = pixel * channels + channel;
            V slope = V.Fma(ofAcross, Across(pixel), V.Fma(ofDown, Down(pixel), common));
            V.Store(Share(V.Load(x.At(row) + i) - logTotal) * slope, ofX.At(row) + i);
        }
    }

    [MethodImpl(Simd.Inline)]
    private float Across(int pixel) => (2 * (pixel % shape.Width) + 1f) / shape.Width - 1;

    [MethodImpl(Simd.Inline)]
    private float Down(int pixel) => (2 * (pixel / shape.Width) + 1f) / shape.Height - 1;
}
