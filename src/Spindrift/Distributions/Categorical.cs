using Spindrift.Autodiff.Kernels;

namespace Spindrift;

/// <summary>One of several categories, as its number from 0. Draws pass no gradient along their values.</summary>
/// <param name="chances">A row for each category. They are divided by their sum.</param>
public sealed class Categorical(Func<Conditions, Tensor> chances) : Distribution(1)
{
    /// <inheritdoc/>
    public override Tensor Sample(Conditions given) => Draw(chances(given), given.Particles);

    /// <inheritdoc/>
    public override Tensor LogDensity(Tensor value, Conditions given) => LogTerms(value, chances(given));

    /// <inheritdoc/>
    public override Tensor LogMarginal(Tensor value, Tensor present, Conditions given) => LogDensity(value, given) * present;

    internal static Tensor Draw(Tensor chances, int particles)
    {
        if (chances.Columns != 1 && chances.Columns != particles)
            throw new ArgumentException($"Chances of {chances.Shape} do not suit {particles} particles.", nameof(chances));
        Tensor categories = Tensor.Blank(1, particles);
        Simd.Run(new FillCategories(Tape.Current.Random.SeededGenerators(), chances.Value, categories.Value));
        if (Draws.AreScored)
            Draws.AddScore(LogTerms(categories, chances));
        return categories;
    }

    internal static Tensor LogTerms(Tensor value, Tensor chances)
    {
        Tensor numbers = Tensor.Blank(chances.Rows, 1), held = chances.Relu();
        for (int row = 0; row < chances.Rows; row++)
            numbers.Value[row, 0] = row;
        Tensor share = (Tensor.Less((value - numbers).Abs(), 1e-3f) * held).SumRows() / held.SumRows();
        Tensor isValid = Tensor.Less(Tensor.Less(chances, -Laws.ChanceRounding).SumRows(), 0.5f);
        return Tensor.Where(Tensor.Less(SaddlePoint.Tiny, share) * isValid, share.Log(), PointMass.Impossible);
    }
}
