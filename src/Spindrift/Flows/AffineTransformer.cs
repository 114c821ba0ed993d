namespace Spindrift;

/// <summary>x exp(s) + t, with s kept within -3 and 3.</summary>
internal sealed class AffineTransformer : ITransformer
{
    public int SettingsPerRow => 2;

    public Tensor Prepare(Tensor output) => output;

    public Mapped Apply(Tensor value, Range moved, Tensor settings, bool inverse)
    {
        (Tensor mapped, Tensor logDeterminant) = Fused.Affine(value, moved, settings, inverse);
        return new(mapped, logDeterminant);
    }
}
