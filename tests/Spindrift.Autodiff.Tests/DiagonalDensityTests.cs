namespace Spindrift.Autodiff.Tests;

public class DiagonalDensityTests
{
    [Theory, InlineData(1, 2, 2), InlineData(5, 37, 37), InlineData(5, 37, 1)]
    public void Fused_densities_equal_the_operations_that_they_replace(int rows, int columns, int valueColumns)
    {
        var random = new RandomSource(1);
        Parameter Draw(int count) =>
            Poison.Parameter(rows, count, [.. Enumerable.Range(0, rows * count).Select(_ => (float)random.NextNormal())]);
        (Parameter value, Parameter mean, Parameter whitener) = (Draw(valueColumns), Draw(columns), Draw(1));
        float[] Run(Func<Tensor, Tensor> density)
        {
            Tape tape = Poison.Tape();
            using Tape.Scope scope = tape.Activate();
            Tensor result = density(whitener.Tensor.Detach());
            tape.Backward(result.Square().Sum());
            return [.. result.ToArray(), .. tape.GradientOf(value), .. tape.GradientOf(mean)];
        }

        Close.Each(
            Run(scale => Fused.NormalLogDensity((value.Tensor - mean) * scale, 0.3f)).Select(number => (double)number),
            Run(scale => Fused.DiagonalLogDensity(value, mean, scale, 0.3f)), 1e-4, "diagonal");
        Close.Each(
            Run(_ => Fused.NormalLogDensity(value * (mean.Tensor * -0.5f).Exp(), mean.Tensor.SumRows() * 0.5f))
                .Select(number => (double)number),
            Run(_ => Fused.VolatilityLogDensity(value, mean).SumRows()), 1e-4, "volatility");
    }
}
