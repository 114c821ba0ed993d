namespace Spindrift;

/// <summary>Copies particles in proportion to their weights.</summary>
internal sealed class PlainResampler(Spacing spacing) : Resampler
{
    internal override bool OnlyCopies => true;

    public override Cloud Resample(Cloud cloud) => cloud.Pick(Ancestors.Draw(cloud.Weights, spacing));
}
