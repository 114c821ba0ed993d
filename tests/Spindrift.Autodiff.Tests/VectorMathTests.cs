using Spindrift.Autodiff.Kernels;

namespace Spindrift.Autodiff.Tests;

public class VectorMathTests
{
    private const int Points = 100_001;
    private const float Infinity = float.PositiveInfinity, NaN = float.NaN;

    private static readonly Dictionary<string, (Func<Tensor, Tensor> Fast, Func<double, double> Exact)> Functions = new()
    {
        ["exp"] = (x => x.Exp(), Math.Exp),
        ["log"] = (x => x.Log(), Math.Log),
        ["tanh"] = (x => x.Tanh(), Math.Tanh),
        ["sin"] = (x => x.Sin(), Math.Sin),
        ["cos"] = (x => x.Cos(), Math.Cos),
        ["sinh"] = (x => x.Sinh(), Math.Sinh),
        ["asinh"] = (x => x.Asinh(), Math.Asinh),
        ["sigmoid"] = (x => x.Sigmoid(), x => 1 / (1 + Math.Exp(-x))),
        ["softplus"] = (x => x.Softplus(), x => x < -20 ? Math.Exp(x) : Math.Log(1 + Math.Exp(x))),
        ["relu"] = (x => x.Relu(), x => Math.Max(0, x)),
        ["elu"] = (x => Tensor.Dense(1f, x, null, Activation.Elu), x => x > 0 ? x : Math.Exp(x) - 1),
        ["wrap"] = (x => x.WrapAngle(), x => Math.IEEERemainder(x, Math.Tau)),
    };

    [Theory]
    [InlineData("exp", -87, 88, 4e-7)]
    [InlineData("exp", -1, 1, 4e-7)]
    [InlineData("log", 0.5, 2, 3e-7)]
    [InlineData("log", 2e-38, 1e-33, 3e-7)]
    [InlineData("log", 1e-3, 3e38, 3e-7)]
    [InlineData("tanh", -12, 12, 5e-7)]
    [InlineData("tanh", -1e-3, 1e-3, 5e-7)]
    [InlineData("sinh", -3, 3, 2e-6)]
    [InlineData("sinh", -80, 80, 2e-6)]
    [InlineData("asinh", -3, 3, 2e-6)]
    [InlineData("asinh", -1e30, 1e30, 2e-6)]
    [InlineData("sigmoid", -80, 80, 1e-6)]
    [InlineData("softplus", -80, 80, 1e-6)]
    public void Relative_error_is_within_its_bound(string name, double from, double to, double bound) =>
        Assert.InRange(Errors(name, from, to).Max(pair => pair.Error / Math.Max(pair.Size, double.Epsilon)), 0, bound);

    [Theory]
    [InlineData("sin", 5e-7)]
    [InlineData("cos", 5e-7)]
    [InlineData("wrap", 5e-7)]
    [InlineData("elu", 3e-7)]
    public void Absolute_error_is_within_its_bound_up_to_100(string name, double bound) =>
        Assert.InRange(Errors(name, -100, 100).Max(pair => pair.Error), 0, bound);

    [Theory]
    [InlineData(1e-20)]
    [InlineData(1)]
    [InlineData(1e20)]
    public void Atan2_is_within_its_bound_all_round_the_circle(double radius)
    {
        using Tape.Scope scope = new Tape().Activate();
        float[] angles = Grid(-3.1415, 3.1415);
        float[] y = [.. angles.Select(a => (float)(radius * Math.Sin(a)))];
        float[] x = [.. angles.Select(a => (float)(radius * Math.Cos(a)))];
        float[] found = Tensor.Atan2(Tensor.Of(1, Points, y), Tensor.Of(1, Points, x)).ToArray();
        Assert.InRange(found.Select((angle, i) => Math.Abs(angle - Math.Atan2(y[i], x[i]))).Max(), 0, 1e-6);
    }

    [Fact]
    public void Tanh_never_leaves_its_range()
    {
        using Tape.Scope scope = new Tape().Activate();
        Assert.InRange(Tensor.Of(1, Points, Grid(6, 9)).Tanh().ToArray().Max(), 0.9999999f, 1);
    }

    [Fact]
    public void NaN_passes_through_every_function()
    {
        using Tape.Scope scope = new Tape().Activate();
        Func<Tensor, Tensor, Tensor>[] pairs = [Tensor.Max, Tensor.Min, Tensor.Atan2, Tensor.LogAddExp, Fused.PlanarRoot];
        Assert.All(Functions, function => Assert.Equal(NaN, function.Value.Fast(NaN)[0, 0]));
        Assert.All(pairs, function => Assert.Equal((NaN, NaN), (function(NaN, 1f)[0, 0], function(1f, NaN)[0, 0])));
    }

    [Theory]
    [InlineData("exp", -Infinity, 0)]
    [InlineData("exp", -88, 0)]
    [InlineData("exp", 0, 1)]
    [InlineData("exp", 89, Infinity)]
    [InlineData("exp", Infinity, Infinity)]
    [InlineData("log", -1, NaN)]
    [InlineData("log", 0, -Infinity)]
    [InlineData("log", 1, 0)]
    [InlineData("log", Infinity, Infinity)]
    [InlineData("log", -Infinity, NaN)]
    [InlineData("asinh", -Infinity, -Infinity)]
    [InlineData("elu", -Infinity, -1)]
    [InlineData("elu", Infinity, Infinity)]
    [InlineData("tanh", -Infinity, -1)]
    [InlineData("sigmoid", -Infinity, 0)]
    [InlineData("sigmoid", Infinity, 1)]
    [InlineData("softplus", -Infinity, 0)]
    [InlineData("softplus", Infinity, Infinity)]
    public void Edges_are_exact(string name, float x, float expected)
    {
        using Tape.Scope scope = new Tape().Activate();
        Assert.Equal(expected, Functions[name].Fast(x)[0, 0]);
    }

    [Fact]
    public void Impossible_terms_add_nothing_in_log_space()
    {
        var tape = new Tape();
        using Tape.Scope scope = tape.Activate();
        Assert.Equal([0f, 0f, 1f], Tensor.Of(1, 3, NaN, -Infinity, 0).ExpOrZero().ToArray());
        Assert.Equal(2, Tensor.LogAddExp(-Infinity, 2f)[0, 0]);
        Assert.Equal(-Infinity, Tensor.LogAddExp(-Infinity, -Infinity)[0, 0]);
        Assert.Equal(-Infinity, Tensor.Of(1, 2, -Infinity, NaN).LogSumExp()[0, 0]);

        var terms = new Parameter("terms", 1, 4, [NaN, 500, -Infinity, 500]);
        Tensor total = terms.Tensor.LogSumExp();
        tape.Backward(total);
        Assert.Equal(500 + Math.Log(2), total[0, 0], 1e-4);
        Close.Each([0, 0.5, 0, 0.5], tape.GradientOf(terms), 1e-4, "gradient");
    }

    /// <summary>CI sets the variable beside each switch that turns an instruction set off, to prove that it did.</summary>
    [SkippableFact]
    public void Kernels_run_at_the_expected_width()
    {
        string? expected = Environment.GetEnvironmentVariable("SPINDRIFT_EXPECT_VECTOR_BITS");
        Skip.If(string.IsNullOrEmpty(expected), "SPINDRIFT_EXPECT_VECTOR_BITS is not set.");
        Assert.Equal(expected, $"{Simd.Bits}");
    }

    private static float[] Grid(double from, double to) =>
        [.. Enumerable.Range(0, Points).Select(i => (float)(from + (to - from) * i / (Points - 1)))];

    private static (double Error, double Size)[] Errors(string name, double from, double to)
    {
        using Tape.Scope scope = new Tape().Activate();
        float[] x = Grid(from, to), found = Functions[name].Fast(Tensor.Of(1, Points, x)).ToArray();
        Assert.DoesNotContain(found, float.IsNaN);
        return [.. x.Select(value => Functions[name].Exact(value)).Zip(found, (a, b) => (Math.Abs(a - b), Math.Abs(a)))];
    }
}
