using MathNet.Numerics.Interpolation;

namespace Spindrift.Autodiff.Tests;

public sealed class PiecewiseTests
{
    [Fact]
    public void Where_keeps_the_other_branch_out_of_the_value_and_the_gradient()
    {
        var x = new Parameter("x", 1, 3, [-4, 0, 4]);
        (float[] values, Tape tape) = Run(() => Tensor.Where(Tensor.Less(0f, x), x.Tensor.Sqrt() * x, x.Tensor * 2f));
        Assert.Equal([-8, 0, 8], values);
        Assert.Equal([2, 2, 3], tape.GradientOf(x));
    }

    [Fact]
    public void Clamp_sends_the_gradient_to_what_it_returns_and_floor_rounds_down()
    {
        Parameter x = new("x", 1, 5, [-3, -0.5f, 1.5f, 2.5f, 7]), bounds = new("bounds", -1, 2);
        (float[] values, Tape tape) = Run(() => x.Tensor.Clamp(bounds.Tensor[0], bounds.Tensor[1]));
        Assert.Equal([-1, -0.5f, 1.5f, 2, 2], values);
        Assert.Equal([0, 1, 1, 0, 0], tape.GradientOf(x));
        Assert.Equal([1, 2], tape.GradientOf(bounds));
        Assert.Equal([-3, -1, 1, 2, 7], Run(() => x.Tensor.Floor()).Values);
    }

    [Theory]
    [InlineData(2.5f, 1.7f)]
    [InlineData(-2, 3)]
    [InlineData(-2, -2)]
    [InlineData(0, 2)]
    [InlineData(0, 1)]
    public void Powers_and_their_slopes_are_those_of_calculus(float x, float power)
    {
        var both = new Parameter("both", x, power);
        (float[] values, Tape tape) = Run(() => both.Tensor[0].Pow(both.Tensor[1]));
        Assert.Equal(Math.Pow(x, power), values[0], 1e-5);
        Assert.Equal(power * Math.Pow(x, power - 1), tape.GradientOf(both)[0], 1e-5);
        Assert.Equal(x == 0 ? 0 : Math.Pow(x, power) * Math.Log(Math.Abs(x)), tape.GradientOf(both)[1], 1e-5);
    }

    [Fact]
    public void Powers_have_the_usual_special_cases()
    {
        Assert.Equal([1, float.NaN, float.PositiveInfinity],
            Run(() => Tensor.Of(3, 1, 0, -2, 0).Pow(Tensor.Of(3, 1, 0, 0.5f, -1))).Values);
        Assert.Equal([100_000], Run(() => Tensor.Of(1, 1, 10).Pow(5f)).Values);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(7)]
    [InlineData(40)]
    public void A_table_agrees_with_a_linear_spline_and_holds_at_its_ends(int count)
    {
        float[] knots = [.. Enumerable.Range(0, count).Select(i => i + 0.4f * MathF.Sin(i))];
        var heights = new Parameter("heights", [.. knots.Select(MathF.Cos)]);
        var x = new Parameter("x", 1, 51, [.. Enumerable.Range(0, 51).Select(i => (count + 2) * i / 50f - 1.013f)]);
        (float[] values, Tape tape) = Run(() => Tensor.Interpolate(x, Tensor.Of(1, count, knots), heights));
        double[] held = [.. x.ToArray().Select(at => (double)Math.Clamp(at, knots[0], knots[^1]))];
        LinearSpline Spline(Func<int, double> height) =>
            LinearSpline.Interpolate(knots.Select(knot => (double)knot), Enumerable.Range(0, count).Select(height));
        LinearSpline exact = Spline(i => heights[i]);
        for (int i = 0; i < held.Length; i++)
        {
            Assert.Equal(exact.Interpolate(held[i]), values[i], 1e-5);
            Assert.Equal(held[i] == x[0, i] ? exact.Differentiate(held[i]) : 0, tape.GradientOf(x)[i], 1e-5);
        }

        for (int knot = 0; knot < count; knot++)
            Assert.Equal(held.Sum(Spline(i => i == knot ? 1 : 0).Interpolate), tape.GradientOf(heights)[knot], 1e-4);
    }

    [Fact]
    public void A_grid_is_bilinear_within_a_cell_and_holds_at_its_edges()
    {
        Parameter grid = new("grid", 2, 3, [1, 2, 4, 3, 8, 20]), at = new("at", 2, 3, [0.25f, -1, 5, 1.5f, 0.5f, 9]);
        (float[] values, Tape tape) = Run(() => Tensor.InterpolateGrid(at.Tensor[0], at.Tensor[1], grid));
        Assert.Equal([5.75f, 1.5f, 20], values);
        Assert.Equal([11, 0, 0, 4.5f, 1, 0], tape.GradientOf(at));
        Assert.Equal([0.5f, 0.875f, 0.375f, 0, 0.125f, 1.125f], tape.GradientOf(grid));
        Assert.Equal([float.NaN], Run(() => Tensor.InterpolateGrid(float.NaN, 1f, grid)).Values);
    }

    private static (float[] Values, Tape Tape) Run(Func<Tensor> compute)
    {
        var tape = new Tape();
        using Tape.Scope scope = tape.Activate();
        Tensor result = compute();
        tape.Backward(result.Sum());
        return (result.ToArray(), tape);
    }
}
