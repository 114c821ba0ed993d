namespace Spindrift;

/// <summary>The size of an image. Pixels are bytes, row by row, with a pixel's channels side by side.</summary>
/// <param name="Height">Rows of pixels.</param>
/// <param name="Width">Pixels in a row.</param>
/// <param name="Channels">1 for grey, 3 for RGB.</param>
public readonly record struct FrameShape(int Height, int Width, int Channels)
{
    internal int Bytes => Height * Width * Channels;
}
