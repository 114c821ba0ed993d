using MathNet.Numerics.Distributions;

namespace Spindrift.Tests;

public class DensityTests
{
    private const int Draws = 40_000;

    private static readonly Dictionary<string, Func<Distribution>> Distributions = new()
    {
        ["diagonal"] = Diagonal,
        ["full"] = Full,
        ["full, three dimensions"] = () =>
            Gaussian.Around(_ => 0.3f, Covariance.Full(new[,] { { 1, 0.5, -0.3 }, { 0.5, 2, 0.2 }, { -0.3, 0.2, 0.7 } })),
        ["volatility"] = () => Gaussian.Around(2, c => c.Action, c => c.Previous * 0.5f),
        ["volatility, one scale"] = () => Gaussian.Around(2, _ => 0f, c => c.Previous[0]),
        ["student"] = () => new StudentT(Full(), 4),
        ["student, diagonal"] = () => new StudentT(Diagonal(), 3),
        ["mixture"] = () => new Mixture(Full(), Gaussian.Standard(2), 0.3f),
        ["shaped noise"] = () => Full().WithNoiseThrough(Flows.Create("real-nvp", conditional: true)),
        ["sensors"] = () => new Sensors(Diagonal(), [([1], ShapedNoise("spline")), ([0], ShapedNoise("planar"))]),
    };

    public static TheoryData<string> Names => [.. Distributions.Keys];

    [Theory, MemberData(nameof(Names))]
    public void A_density_integrates_to_one_and_describes_its_draws(string name)
    {
        using Tape.Scope scope = new Tape { IsRecording = false }.Activate();
        CheckDensity(Distributions[name]());
    }

    [Theory, MemberData(nameof(FlowTests.Cases), MemberType = typeof(FlowTests))]
    public void So_does_the_density_of_every_flow(string kind, int dimension, bool conditional)
    {
        using Tape.Scope scope = new Tape { IsRecording = false }.Activate();
        CheckDensity(Gaussian.Standard(dimension).Through(Flows.Create(kind, conditional)));
    }

    [Theory]
    [InlineData("diagonal")]
    [InlineData("full")]
    [InlineData("volatility")]
    [InlineData("student")]
    [InlineData("student, diagonal")]
    [InlineData("sensors")]
    public void A_marginal_is_the_integral_over_what_is_missing(string name)
    {
        using Tape.Scope scope = new Tape().Activate();
        Distribution law = Shaken(Distributions[name]());
        var line = new Quadrature(1);
        foreach (bool firstIsKnown in new[] { true, false })
        {
            Tensor Pair(Tensor known, Tensor missing) =>
                firstIsKnown ? Tensor.Stack(known, missing) : Tensor.Stack(missing, known);
            Tensor joint = law.LogDensity(Pair(0.8f, line.Points), Flows.Given(line.Points.Columns)).Exp();
            Assert.Equal(Math.Log(line.Integrate(joint)[0]), law.LogMarginal(Pair(0.8f, 0f), Pair(1f, 0f), Flows.Given(3))[0, 0],
                1e-3);
        }
    }

    [Fact]
    public void Densities_agree_with_MathNet()
    {
        using Tape.Scope scope = new Tape().Activate();
        Gaussian gaussian = Gaussian.Around(_ => 1f, Covariance.Diagonal([2]));
        Assert.Equal(Normal.PDFLn(1, 2, -4), gaussian.LogDensity(-4f, default)[0, 0], 1e-5);
        Assert.Equal(MathNet.Numerics.Distributions.StudentT.PDFLn(1, 2, 2.5, -4),
            new StudentT(gaussian, 2.5).LogDensity(-4f, default)[0, 0], 1e-5);
        Assert.Equal(MathNet.Numerics.Distributions.Poisson.PMFLn(Math.E, 7),
            new Poisson(2, _ => Tensor.Of(2, 1, 3, 1)).LogMarginal(Tensor.Of(2, 1, 0, 7), Tensor.Of(2, 1, 0, 1), default)[0, 0],
                1e-5);
    }

    [Theory]
    [InlineData(0.2)]
    [InlineData(60)]
    public void Poisson_chances_sum_to_one_and_draws_have_the_rate_as_mean_and_variance(double rate)
    {
        using Tape.Scope scope = new Tape().Activate();
        var law = new Poisson(1, _ => (float)Math.Log(rate));
        Tensor counts = Tensor.Of(1, 200, [.. Enumerable.Range(0, 200).Select(count => (float)count)]);
        Assert.Equal(0, law.LogDensity(counts, default).LogSumExp()[0, 0], 1e-4);
        Tensor draws = law.Sample(Flows.Given(Draws));
        Assert.Equal(rate, draws.Mean()[0, 0], 4 * Math.Sqrt(rate / Draws));
        Assert.Equal(rate, (draws - (float)rate).Square().Mean()[0, 0], 4 * Math.Sqrt((rate + 2 * rate * rate) / Draws));
    }

    [Fact]
    public void One_rate_serves_every_count()
    {
        using Tape.Scope scope = new Tape().Activate();
        Tensor draws = new Poisson(3, _ => 2f).Sample(Flows.Given(Draws));
        Close.Each(Enumerable.Repeat(Math.Exp(2), 3), (draws.SumColumns() / Draws).ToArray(), 0.01, "means");
    }

    [Fact]
    public void A_box_and_a_point_hold_all_their_mass()
    {
        using Tape.Scope scope = new Tape().Activate();
        Draw box = new Uniform([-1, 2], [1, 5]).SampleWithDensity(Flows.Given(Draws));
        Close.Each(Enumerable.Repeat(-Math.Log(6), Draws), box.LogDensity.ToArray(), 1e-6, "density");
        Close.Each([2, 5], [box.Value[1].ToArray().Min(), box.Value[1].ToArray().Max()], 1e-3, "edges");
        Assert.Equal(0, new Uniform([-1], [1]).LogDensity(1.01f, default).Exp()[0, 0]);
        Assert.Equal([1f, 0], PointMass.At(3).LogDensity(Tensor.Of(1, 2, 3, 3.01f), default).Exp().ToArray());
    }

    [Theory]
    [InlineData(1, 2, 2, 1, "positive definite")]
    [InlineData(0, 1, 1, 1, "positive definite")]
    [InlineData(1, 0.5, 0.4, 1, "symmetric")]
    [InlineData(1, 0, 0, double.NaN, "finite")]
    public void A_matrix_that_is_no_covariance_is_refused(double a, double b, double c, double d, string reason) =>
        Assert.Contains(reason, Assert.Throws<InputException>(() => Covariance.Full(new[,] { { a, b }, { c, d } })).Message);

    private static void CheckDensity(Distribution law)
    {
        Shaken(law);
        var grid = new Quadrature(law.Dimension);
        Tensor density = law.LogDensity(grid.Points, Flows.Given(grid.Points.Columns)).Exp();
        Assert.Equal(1, grid.Integrate(density)[0], 3e-3);

        // Bounded statistics have means even under heavy tails.
        static Tensor Statistics(Tensor x) => Tensor.Stack(x, x.Square(), x[0] * x[^1..]).Tanh();
        Draw draw = law.SampleWithDensity(Flows.Given(Draws));
        foreach (Tensor draws in new[] { draw.Value, law.Sample(Flows.Given(Draws)) })
            Close.Each(grid.Integrate(Statistics(grid.Points) * density), (Statistics(draws).SumColumns() / Draws).ToArray(),
                0.012, "means");
        Assert.InRange((law.LogDensity(draw.Value, Flows.Given(Draws)) - draw.LogDensity).Abs().ToArray().Max(), 0, 1e-3);
    }

    private static Distribution Shaken(Distribution law)
    {
        Flows.Shake(() => law.SampleWithDensity(Flows.Given(2)), 0.2);
        return law;
    }

    private static Gaussian Diagonal() => Gaussian.Around(c => c.Previous, Covariance.Diagonal([0.5, 1.5]));

    private static Gaussian Full() => Gaussian.Around(c => c.Previous, Covariance.Full(new[,] { { 1, -0.6 }, { -0.6, 0.8 } }));

    private static Distribution ShapedNoise(string kind) => new StandardNormal(1).Through(Flows.Create(kind, conditional: true));
}
