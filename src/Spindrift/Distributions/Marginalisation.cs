namespace Spindrift;

/// <summary>
/// Integrates the missing rows out of a density that has no formula for it, by importance sampling. The estimate is
/// unbiased, so the particle filter stays exact. All particles share the draws, which keeps their noise out of the weights.
/// </summary>
internal static class Marginalisation
{
    private const int Draws = 12, Trials = 8;

    /// <summary>For a distribution known only by its draws, whose centre and spread are measured first.</summary>
    public static Tensor LogMarginal(Distribution joint, Tensor value, Tensor present, Conditions given)
    {
        Tensor last = joint.Sample(given).Detach(), sum = last, gaps = 0f;
        for (int trial = 1; trial < Trials; trial++)
        {
            Tensor next = joint.Sample(given).Detach();
            (sum, gaps, last) = (sum + next, gaps + (next - last).Abs(), next);
        }

        Tensor centre = sum * (1f / Trials), spread = gaps * (1f / Trials) + 1e-30f, absent = 1f - present;
        Tensor known = Tensor.MultiplyAdd(centre, absent, value * present), logVolume = (spread.Log() * absent).SumRows();
        Tensor draws = CauchyDraws(present), total = PointMass.Impossible;
        for (int draw = 0; draw < Draws; draw++)
        {
            Tensor noise = draws.Gather(draw);
            total = Tensor.LogAddExp(
                total, joint.LogDensity(Tensor.MultiplyAdd(spread, noise, known), given) - LogDensityOf(noise, present));
        }

        return total + logVolume - MathF.Log(Draws);
    }

    /// <summary>For noise that a factor has whitened, as far as the present rows tell it.</summary>
    /// <param name="noise">The whitened noise's distribution.</param>
    /// <param name="residual">The value less its mean, with zeros where it is missing.</param>
    /// <param name="whitener">Turns a whole residual into that noise.</param>
    /// <param name="present">1 for each present row.</param>
    /// <param name="given">The conditions.</param>
    public static Tensor LogMarginal(Distribution noise, Tensor residual, Tensor whitener, Tensor present, Conditions given)
    {
        // The missing rows move the noise within a subspace. Orthonormal axes of it are free of the rows' correlations.
        Tensor free = whitener * (1f - present).Transpose();
        Factor gram = Factor.OfLower(Tensor.Dense(free.Transpose(), free, Tensor.Identity(present.Rows) * present).Cholesky());
        Tensor axes = free.Times(gram.Whitener.Transpose()), whitened = whitener.Times(residual);
        Tensor nearest = whitened - axes.Times(axes.Transpose().Times(whitened));
        if (noise is StandardNormal)
            return Fused.NormalLogDensity(nearest, gram.LogDeterminant) + (1f - present).Sum() * (0.5f * MathF.Log(MathF.Tau));

        // An outlier in one row makes one in the others likelier, as under Student's t.
        Tensor spread = ((nearest.Detach().Square().SumRows() + 8f) / (present.Sum() + 8f)).Sqrt();
        Tensor draws = CauchyDraws(present), total = PointMass.Impossible;
        for (int draw = 0; draw < Draws; draw++)
        {
            Tensor along = draws.Gather(draw);
            total = Tensor.LogAddExp(total,
                noise.LogDensity(Tensor.MultiplyAdd(axes.Times(along), spread, nearest), given) - LogDensityOf(along, present));
        }

        return total + spread.Log() * (1f - present).Sum() - (gram.LogDeterminant + MathF.Log(Draws));
    }

    /// <summary>Multivariate Cauchy draws in the missing rows, in opposite pairs whose lengths are stratified.</summary>
    private static Tensor CauchyDraws(Tensor present)
    {
        const int Pairs = Draws / 2;
        RandomSource random = Tape.Current.Random;
        Tensor draws = Tensor.Normal(present.Rows, Draws) * (1f - present), lengths = draws.Square().SumRows().Sqrt();
        double missing = present.Rows - present.Sum()[0, 0];
        for (int pair = 0; pair < Pairs; pair++)
        {
            double level = Math.Clamp((pair + random.NextUniform()) / Pairs, 1e-9, 1 - 1e-9);
            double length = Math.Tan(AngleAt(level, (int)missing));
            for (int row = 0; row < present.Rows; row++)
            {
                float entry = (float)(draws[row, pair] * length / lengths[0, pair]);
                (draws.Value[row, pair], draws.Value[row, pair + Pairs]) = (entry, -entry);
            }
        }

        return draws;
    }

    /// <summary>A quantile of the arctangent of a Cauchy draw's length, whose density is sin^(rows - 1).</summary>
    private static double AngleAt(double level, int rows)
    {
        double target = level * SineIntegral(Math.PI / 2, rows - 1), angle = Math.PI / 4;
        for (double step = Math.PI / 8; step > 1e-7 && rows > 1; step /= 2)
            angle += SineIntegral(angle, rows - 1) < target ? step : -step;
        return rows > 1 ? angle : target;
    }

    private static double SineIntegral(double angle, int power)
    {
        (double sin, double cos) = Math.SinCos(angle);
        double integral = power % 2 == 0 ? angle : 1 - cos, raised = power % 2 == 0 ? sin : sin * sin;
        for (int order = 2 + power % 2; order <= power; order += 2, raised *= sin * sin)
            integral = ((order - 1) * integral - raised * cos) / order;
        return integral;
    }

    private static Tensor LogDensityOf(Tensor draw, Tensor present)
    {
        double power = (present.Rows - present.Sum()[0, 0] + 1) / 2;
        return (float)(MathNet.Numerics.SpecialFunctions.GammaLn(power)
            - power * Math.Log(Math.PI * (1 + draw.Square().Sum()[0, 0])));
    }
}
