using Spindrift.Autodiff.Kernels;

namespace Spindrift;

/// <summary>A square root of a covariance on the current tape.</summary>
/// <param name="Scale">Turns standard noise into noise of that covariance.</param>
/// <param name="Whitener">Its inverse.</param>
/// <param name="LogDeterminant">The log of the scale's determinant.</param>
/// <param name="IsDiagonal">Whether the scale multiplies element by element.</param>
internal readonly record struct Factor(Tensor Scale, Tensor Whitener, Tensor LogDeterminant, bool IsDiagonal = false)
{
    public Tensor ScaleMatrix => IsDiagonal ? Tensor.Identity(Scale.Rows) * Scale : Scale;

    public Tensor WhitenerMatrix => IsDiagonal ? Tensor.Identity(Scale.Rows) * Whitener : Whitener;

    public Tensor Covariance => ScaleMatrix.Times(ScaleMatrix.Transpose());

    public static Factor OfLower(Tensor lower) => new(lower, lower.InvertLower(), lower.Diagonal().Log().Sum());

    public Tensor Colour(Tensor noise, Tensor mean) =>
        IsDiagonal ? Tensor.MultiplyAdd(noise, Scale, mean) : Tensor.Dense(Scale, noise, Tall(mean));

    /// <summary>The factor of noise that is so many times as wide.</summary>
    public Factor Widened(float by) => new(Scale * by, Whitener / by, LogDeterminant + Scale.Rows * MathF.Log(by), IsDiagonal);

    public Tensor Whiten(Tensor residual) => IsDiagonal ? residual * Whitener : Whitener.Times(residual);

    /// <summary>The factor of the present rows alone. It whitens the others to zero, and they add nothing to a density.</summary>
    public Factor Marginal(Tensor present)
    {
        Tensor absent = 1f - present, unearned = absent.Sum() * NormalLogDensity.HalfLogTau;
        if (IsDiagonal)
            return new(Scale, Whitener * present, (Scale.Log() * present).SumRows() - unearned, IsDiagonal: true);
        Tensor kept = Scale * present;
        Factor part = OfLower(Tensor.Dense(kept, kept.Transpose(), Tensor.Identity(Scale.Rows) * absent).Cholesky());
        return new(part.Scale, part.Whitener * present, part.LogDeterminant - unearned);
    }

    private Tensor Tall(Tensor mean) => mean.Rows == Scale.Rows ? mean : mean + Tensor.Filled(Scale.Rows, 1, 0);
}
