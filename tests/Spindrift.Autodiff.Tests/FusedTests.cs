namespace Spindrift.Autodiff.Tests;

public class FusedTests
{
    [Theory, InlineData(1, 2, 2), InlineData(5, 37, 37), InlineData(5, 37, 1)]
    public void Fused_densities_equal_the_operations_that_they_replace(int rows, int columns, int valueColumns)
    {
        var random = new RandomSource(1);
        Parameter Draw(int count) => Poison.Normal(rows, count, random);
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

    /// <summary>A loss may use the moved values, the log-determinant, or both.</summary>
    [Theory]
    [InlineData(0, 2, false, true, true), InlineData(2, 5, true, true, true)]
    [InlineData(1, 3, false, false, true), InlineData(1, 3, true, true, false)]
    public void A_coupling_of_some_rows_equals_the_operations_that_it_replaces(
        int start, int end, bool inverse, bool usesValues, bool usesDeterminant)
    {
        const int Rows = 5, Columns = 37;
        var random = new RandomSource(2);
        Parameter Draw(int rows) => Poison.Normal(rows, Columns, random);
        (Parameter x, Parameter settings) = (Draw(Rows), Draw(2 * (end - start)));
        float[] Run(Func<Tensor, Tensor, (Tensor, Tensor)> couple)
        {
            Tape tape = Poison.Tape();
            using Tape.Scope scope = tape.Activate();
            (Tensor values, Tensor logDeterminant) = couple(x, settings);
            Tensor loss = (usesValues ? values.Sin().Sum() : 0f) + (usesDeterminant ? logDeterminant.Sin().Sum() : 0f);
            // Going back twice shows that the first pass spoils nothing.
            tape.Backward(loss);
            tape.Backward(loss);
            return [.. values.ToArray(), .. logDeterminant.ToArray(), .. tape.GradientOf(x), .. tape.GradientOf(settings)];
        }

        (Tensor, Tensor) Plainly(Tensor whole, Tensor raw)
        {
            Tensor logScales = (raw[..(end - start)] / 3f).Tanh() * (inverse ? -3f : 3f), shifts = raw[(end - start)..];
            Tensor moving = whole[start..end], scales = logScales.Exp();
            Tensor moved = inverse ? (moving - shifts) * scales : moving * scales + shifts;
            return (Tensor.Stack(whole[..start], moved, whole[end..]), logScales.SumRows());
        }

        Close.Each(
            Run(Plainly).Select(number => (double)number), Run((whole, raw) => Fused.Affine(whole, start..end, raw, inverse)),
            1e-4, "coupling");
    }
}
