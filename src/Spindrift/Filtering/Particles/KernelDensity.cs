namespace Spindrift;

/// <summary>
/// A Gaussian kernel around each particle, shaped like the whole cloud, with centres shrunk so that the mean and covariance
/// stay as they are (Liu and West, 2001). In its own coordinates every kernel is a standard normal.
/// </summary>
internal sealed class KernelDensity(AngleRows angles)
{
    private readonly Keepsake centre = new(), factor = new(), whitener = new();

    public Tensor Centre => centre.Tensor!;

    /// <summary>A factor of the kernel's covariance.</summary>
    public Tensor Factor => factor.Tensor!;

    /// <summary>Silverman's rule, in deviations of the cloud.</summary>
    public static float Bandwidth(int particles, int states) => MathF.Pow(4f / particles / (states + 2), 1f / (states + 4));

    public KernelDensity Fit(Tensor particles, Tensor weights, float bandwidth)
    {
        Tensor mean = angles.Mean(particles, weights), offsets = angles.Offsets(particles, mean);
        Tensor spread = (offsets.Square() * weights).SumColumns().Sqrt() + 1e-25f, scaled = offsets / spread;
        Tensor ridge = Tensor.Identity(particles.Rows) * 1e-5f;
        Tensor lower = Tensor.Dense(scaled * weights, scaled.Transpose(), ridge).Cholesky();

        // An angle that could be anything has no centre to shrink towards.
        Tensor shrinkage = Tensor.Filled(particles.Rows, 1, MathF.Sqrt(1 - bandwidth * bandwidth));
        foreach (int row in angles.Rows)
            shrinkage.Value[row, 0] = spread[row, 0] > 1 ? 1 : shrinkage[row, 0];
        centre.Keep(mean);
        factor.Keep(lower * (spread * bandwidth));
        whitener.Keep(lower.InvertLower() * (shrinkage / (spread * bandwidth)).Transpose());
        return this;
    }

    /// <summary>Where these particles' kernels lie, in the kernel's coordinates.</summary>
    public Tensor Centres(Tensor particles) => whitener.Tensor!.Times(angles.Offsets(particles, Centre));

    /// <summary>The states at the given coordinates.</summary>
    public Tensor Place(Tensor coordinates) => angles.Normalise(Tensor.Dense(Factor, coordinates, Centre));

    /// <summary>A draw from each particle's kernel.</summary>
    public Tensor Jitter(Tensor particles) => Place(Centres(particles) + Tensor.Normal(particles.Rows, particles.Columns));
}
