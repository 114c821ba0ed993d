using MathNet.Numerics.Distributions;
using Spindrift.Autodiff;
using static Spindrift.IO.Tests.Written;
using Law = MathNet.Numerics.Distributions;

namespace Spindrift.IO.Tests;

public class DrawTests
{
    private static readonly Dictionary<string, IUnivariateDistribution> Laws = new()
    {
        ["normal(v, u)"] = new Normal(2, 3),
        ["student_t(9, v, u)"] = new Law.StudentT(2, 3, 9),
        ["lognormal(x, 0.4)"] = new Law.LogNormal(1, 0.4),
        ["uniform(-x, u)"] = new ContinuousUniform(-1, 3),
        ["gamma(u, v)"] = new Law.Gamma(3, 2),
        ["beta(v, u)"] = new Beta(2, 3),
        ["poisson(u)"] = new Law.Poisson(3),
        ["binomial(10 * u, 0.2)"] = new Law.Binomial(0.2, 30),
        ["negative_binomial(u, v)"] = new Law.NegativeBinomial(2, 0.4),
        ["bernoulli(x / u)"] = new Bernoulli(1.0 / 3),
        ["categorical(x, u, v)"] = new Law.Categorical([1, 3, 2]),
    };

    public static TheoryData<string> Draws => [.. Laws.Keys];

    [Theory]
    [MemberData(nameof(Draws))]
    public void A_draw_has_the_distribution_that_it_names(string draw)
    {
        IUnivariateDistribution law = Laws[draw];
        SpecifiedModel model = Model(Text(measurement: $"y ~ {draw}"));
        const int Count = 20_000;
        double[] drawn = [.. model.Simulate(Count, 1, actions: [[3]]).Select(run => run.Observations[0][0])];
        foreach (double value in drawn.Take(8))
        {
            Assert.Equal(law.CumulativeDistribution(value), drawn.Count(other => other <= value) / (double)Count, 0.015);
            double expected = law is IDiscreteDistribution counts
                ? counts.ProbabilityLn((int)value)
                : ((IContinuousDistribution)law).DensityLn(value);
            var row = new Sequence([[value]]) { Actions = [[3]] };
            Assert.Equal(expected, model.Filter(row, new() { Particles = 8, Recovers = false }).LogLikelihood, 1e-4);
        }
    }

    [Theory]
    [InlineData("x' = x + k * v * dt; v' = v * k + u", "variances = [0.5, 0.2]", "y = x + 2 * u", "variances = [2]", 0)]
    [InlineData("x' ~ normal(x + k * v, 0.5^k); v' ~ normal(v * k + u, 0.2^k)", "", "y ~ normal(x + 2 * u, 2^k)", "", 0)]
    [InlineData(
        "e ~ normal(0, 0.5^k); x' = x + k * v + e; v' ~ normal(v * k + u, 0.2^k)", "", "y = x + 2 * u", "variances = [2]", 0)]
    [InlineData("x' = x + k * v; v' = v * k + u", "variances = [0.5, 0.2]", "y = x + 2 * u", "variances = [2]", 4e9)]
    public void Linear_equations_agree_with_the_Kalman_filter(
        string dynamics, string process, string reading, string noise, double place)
    {
        string Specification(string parts) => $"""
            columns = {"{"} states = ["x", "v"], actions = ["u"], observations = ["y"] {"}"}
            initial = {"{"} mean = [{place:F1}, 0], variances = [4, 1] {"}"}
            {parts}
            """;
        SpecifiedModel matrices = Model(Specification("""
            dynamics = { matrix = [[1, 0.5], [0, 0.5]], action_matrix = [[0], [1]], variances = [0.5, 0.2] }
            measurement = { matrix = [[1, 0]], variances = [2] }
            """));
        SpecifiedModel equations = Model(Specification(
            $"parameters.k = 0.5\n[dynamics]\nequations = \"{dynamics}\"\n{process}\n"
            + $"[measurement]\nequations = \"{reading}\"\n{noise}"));
        Sequence plain = matrices.Simulate(1, 60)[0];
        Sequence shifted = new([.. plain.Observations.Zip(plain.Actions!, double[] (y, u) => [y[0] + (2 * u[0])])])
        {
            Actions = plain.Actions,
        };

        (FilterOptions, double)[] filters = [(new() { Kind = FilterKind.Gaussian }, 1e-4), (new() { Particles = 5000 }, 0.3)];
        foreach ((FilterOptions options, double tolerance) in filters)
        {
            Assert.Equal(matrices.Filter(plain).LogLikelihood, equations.Filter(shifted, options).LogLikelihood, 2 * tolerance);
            Assert.All(
                matrices.Smooth(plain).Mean.Zip(equations.Smooth(shifted, options).Mean),
                pair => Assert.Equal(pair.First[0], pair.Second[0], tolerance));
        }
    }

    [Fact]
    public void Noise_grows_with_the_interval_as_a_random_walks_does()
    {
        SpecifiedModel model = Model(Text().Replace("[0, 0]", "[4, 1]"));
        var gap = new Sequence([[double.NaN], [double.NaN]]) { Actions = [[0], [0]], Intervals = [1, 9] };
        Close.Each([6, 3], model.Filter(gap, new() { Kind = FilterKind.Gaussian }).StandardDeviation[1], 1e-5, "Gaussian");
        Close.Each([6, 3], model.Filter(gap, new() { Particles = 20_000 }).StandardDeviation[1], 0.02, "particles");
    }

    [Fact]
    public void Two_hills_stay_two_modes_beside_a_state_that_nothing_reads()
    {
        SpecifiedModel model = Model(Text(
            "x' = x + 0.5; v' = v", "y = hills(x)", "x ~ uniform(10, 70); v ~ uniform(0, 10)",
            "hills = { value = [0, 10, 0, 10, 0], at = [0, 100] }").Replace("[0, 0]", "[0.01, 1e-4]").Replace("[1]", "[0.04]"));
        Sequence run = model.Simulate(1, 40)[0];
        double exact = model.Filter(run, new() { Particles = 100_000, Recovers = false }).LogLikelihood;
        Assert.Equal(exact, model.Filter(run).LogLikelihood, 5.0);
    }

    [Fact]
    public void Gradients_reach_parameters_tables_and_states()
    {
        SpecifiedModel model = Model(Text("dx/dt = -k * x; v' = curve(v) * x", parameters: """
            k = { value = 0.5, min = 0 }
            curve = { value = [1, 5], at = [0, 4] }
            """));
        var previous = new Parameter("previous", 2, 2, [0, 1, 0, -1]);
        var tape = new Tape();
        using (tape.Activate())
            tape.Backward(model.DynamicsPart.Frame!.Mean(new() { Previous = previous, Action = 0f }).Sum());

        // The two particles are at (1, 2) and (2, 1). A bounded value moves in its logarithm, and a free one by its size.
        double decay = Math.Exp(-0.5);
        float[] Of(string name) => tape.GradientOf(model.Parameters.Single(parameter => parameter.Name == name));
        Close.Each([-3 * decay * 0.5], Of("parameters.k"), 1e-3, "k");
        Close.Each([0.5 + (2 * 0.75), 5 * (0.5 + (2 * 0.25))], Of("parameters.curve"), 1e-3, "curve");
        Close.Each([decay + 3, decay + 2, 1, 2], tape.GradientOf(previous), 1e-3, "states");
    }

    [Fact]
    public void A_tracker_of_equations_allocates_nothing()
    {
        SpecifiedModel model =
            Model(Text("dx/dt = v; v' ~ normal(0.9 * v - sin(x), 0.3)", "y ~ normal(x, 1)", "x ~ normal(0, 1); v = 0"));
        Sequence run = model.Simulate(1, 300)[0];
        foreach (FilterKind kind in (FilterKind[])[FilterKind.Gaussian, FilterKind.Particle])
        {
            using Tracker tracker = model.Track(new FilterOptions { Kind = kind, Threads = 1 });
            long before = 0;
            for (int step = 0; step < run.Length; step++)
            {
                before = step == 150 ? GC.GetAllocatedBytesForCurrentThread() : before;
                tracker.Step(run.Observations[step], run.Actions![step]);
            }

            Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        }
    }
}
