namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// How a column holds an image: row by row, with a pixel's channels one below the other. A batch has a column for each
/// image, so vectors run across images and a convolution needs no copy of its patches.
/// </summary>
internal readonly record struct ImageShape(int Height, int Width, int Channels)
{
    public int Pixels => Height * Width;

    public int Rows => Pixels * Channels;
}
