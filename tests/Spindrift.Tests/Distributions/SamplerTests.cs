using MathNet.Numerics;
using Reference = MathNet.Numerics.Distributions;

namespace Spindrift.Tests.Distributions;

public sealed class SamplerTests
{
    private const int Count = 200_003;

    public static TheoryData<string, float, float> Counts => new()
    {
        { "poisson", 0.02f, 0 }, { "poisson", 9.9f, 0 }, { "poisson", 10, 0 }, { "poisson", 47.6f, 0 }, { "poisson", 3e6f, 0 },
        { "binomial", 1, 0.3f }, { "binomial", 19, 0.5f }, { "binomial", 20, 0.5f }, { "binomial", 763, 0.97f },
        { "binomial", 1e6f, 4e-6f }, { "binomial", 1e6f, 0.37f }, { "negative", 3, 0.4f }, { "negative", 250, 12 },
        { "negative", 30, 1e7f }, { "negative", 1e6f, 5e4f },
    };

    [Theory]
    [MemberData(nameof(Counts))]
    public void Masses_are_exact_and_sum_to_one_and_draws_follow_them(string kind, float a, float b)
    {
        using Tape.Scope scope = new Tape().Activate();
        Distribution law = Law(kind, _ => a, _ => b);
        float[] draws = law.Sample(new() { Particles = Count }).ToArray();
        float range = draws.Max() - draws.Min(), first = Math.Max(0, draws.Min() - range);
        float[] values = [.. Enumerable.Range((int)first, (int)(3 * range) + 2).Select(k => (float)k)];
        float[] logs = law.LogDensity(Tensor.Of(1, values.Length, values), default).ToArray();
        Assert.Equal(1, logs.Sum(log => Math.Exp(log)), 1e-5);
        foreach ((float k, float log) in values.Zip(logs))
        {
            double exact = Math.Max(PointMass.Impossible, Exact(kind, k, a, b));
            Assert.Equal(exact, log, 1e-5 * (1 + Math.Abs(exact)));
        }

        Dictionary<float, int> seen = draws.CountBy(draw => draw).ToDictionary();
        double expected = 0, found = 0, chiSquare = 0, bins = 0;
        foreach ((float k, float log) in values.Zip(logs))
        {
            (expected, found) = (expected + Count * Math.Exp(log), found + seen.GetValueOrDefault(k));
            if (expected > 30)
                (chiSquare, bins, expected, found) = (chiSquare + Math.Pow(found - expected, 2) / expected, bins + 1, 0, 0);
        }

        Assert.All(seen.Keys, draw => Assert.True(float.IsInteger(draw)));
        Assert.InRange(Reference.ChiSquared.CDF(bins, chiSquare), 0, 0.9999);
    }

    [Theory]
    [InlineData("gamma", 0.2f, 3)]
    [InlineData("gamma", 1, 0.5f)]
    [InlineData("gamma", 7.5f, 2)]
    [InlineData("gamma", 4e4f, 100)]
    [InlineData("lognormal", 1.5f, 0.7f)]
    public void Positive_values_pass_the_test_of_Kolmogorov_and_Smirnov(string kind, float a, float b)
    {
        using Tape.Scope scope = new Tape().Activate();
        Distribution law = Law(kind, _ => a, _ => b);
        Draw drawn = law.SampleWithDensity(new() { Particles = Count });
        float[] sorted = [.. drawn.Value.ToArray().Order()];
        for (int i = 0; i < Count; i += 500)
        {
            double below = kind == "gamma" ? Reference.Gamma.CDF(a, b, sorted[i]) : Reference.LogNormal.CDF(a, b, sorted[i]);
            Assert.Equal(below, (i + 0.5) / Count, 2 / Math.Sqrt(Count));
            Assert.Equal(Exact(kind, drawn.Value[0, i], a, b), drawn.LogDensity[0, i], 5e-5);
        }
    }

    [Theory]
    [InlineData("poisson", 0, 2.5f, 0)]
    [InlineData("poisson", 1_001_000, 1e6f, 0)]
    [InlineData("binomial", 3, 11, 0.4f)]
    [InlineData("binomial", 250_700, 1e6f, 0.25f)]
    [InlineData("negative", 0, 4, 0.7f)]
    [InlineData("negative", 31, 20, 300)]
    [InlineData("gamma", 0.5f, 0.6f, 2)]
    [InlineData("gamma", 52, 100, 2)]
    [InlineData("lognormal", 3, 0.2f, 0.5f)]
    public void Gradients_match_differences_in_double(string kind, float value, float a, float b)
    {
        (_, float[] gradient) = Scored(kind, value, a, b);
        double da = 1e-5 * a, db = 1e-5 * b + 1e-9;
        double ofA = (Exact(kind, value, a + da, b) - Exact(kind, value, a - da, b)) / (2 * da);
        double ofB = (Exact(kind, value, a, b + db) - Exact(kind, value, a, b - db)) / (2 * db);
        Assert.Equal(ofA, gradient[0], 3e-3 * Math.Abs(ofA));
        Assert.Equal(ofB, gradient[1], 3e-3 * Math.Abs(ofB));
    }

    [Theory]
    [InlineData("poisson", 0, 0, 0, true)]
    [InlineData("poisson", 1, 0, 0, false)]
    [InlineData("poisson", -1, 2, 0, false)]
    [InlineData("binomial", 0, 0, 0.3f, true)]
    [InlineData("binomial", 0, 9, 0, true)]
    [InlineData("binomial", 9, 9, 1.0000001f, true)]
    [InlineData("binomial", 8, 9, 1, false)]
    [InlineData("binomial", 1, 9, 0, false)]
    [InlineData("binomial", 10, 9, 0.5f, false)]
    [InlineData("binomial", 1, float.NaN, 0.5f, false)]
    [InlineData("negative", 0, 0, 2, true)]
    [InlineData("negative", 1, 0, 2, false)]
    [InlineData("gamma", -1, 2, 2, false)]
    [InlineData("gamma", 0, 1, 1, true)]
    [InlineData("lognormal", 0, 0, 1, false)]
    [InlineData("lognormal", -1, 0, 1, false)]
    [InlineData("categorical", 0, 2, 0, true)]
    [InlineData("categorical", 1, 2, 0, false)]
    [InlineData("categorical", 2, 1, 1, false)]
    public void Edges_are_certain_or_impossible_with_finite_gradients(string kind, float value, float a, float b, bool certain)
    {
        (float log, float[] gradient) = Scored(kind, value, a, b);
        Assert.Equal(certain ? 0 : PointMass.Impossible, log, 1e-6);
        Assert.All(gradient, slope => Assert.True(certain ? float.IsFinite(slope) : slope == 0));
    }

    [Theory]
    [InlineData("poisson", -1, 0, float.NaN)]
    [InlineData("poisson", float.PositiveInfinity, 0, float.NaN)]
    [InlineData("poisson", 0, 0, 0)]
    [InlineData("poisson", 1e25f, 0, 1e25f)]
    [InlineData("binomial", 5, 1.01f, float.NaN)]
    [InlineData("binomial", -1, 0.5f, float.NaN)]
    [InlineData("binomial", 500, 1, 500)]
    [InlineData("binomial", 0, 0.5f, 0)]
    [InlineData("binomial", 1e25f, 0.5f, 5e24f)]
    [InlineData("negative", 0, 2, 0)]
    [InlineData("negative", 2, 0, float.NaN)]
    [InlineData("gamma", 2, -1, float.NaN)]
    [InlineData("lognormal", 2, -1, float.NaN)]
    [InlineData("categorical", 0, 3, 1)]
    [InlineData("categorical", -1, 3, float.NaN)]
    [InlineData("categorical", 0, 0, float.NaN)]
    public void Draws_at_the_edges_are_certain_and_beyond_them_are_not_numbers(string kind, float a, float b, float expected)
    {
        using Tape.Scope scope = new Tape().Activate();
        Assert.All(Law(kind, _ => a, _ => b).Sample(new() { Particles = 37 }).ToArray(), draw => Assert.Equal(expected, draw));
    }

    [Theory]
    [InlineData("poisson", 6, 1, 6, 6, 1, 0)]
    [InlineData("binomial", 40, 0.3f, 12, 8.4, double.NaN, 40)]
    [InlineData("negative", 4, 2, 4, 12, 1, 0)]
    [InlineData("gamma", 3, 2, 1.5, 0.75, 0.5, -0.75)]
    [InlineData("categorical", 1, 3, 0.75, double.NaN, -3 / 16.0, 1 / 16.0)]
    public void Scores_give_the_gradient_of_the_mean_and_stand_ins_have_the_moments(
        string kind, float a, float b, double mean, double variance, double ofA, double ofB)
    {
        var tape = new Tape();
        using Tape.Scope scope = tape.Activate();
        var arguments = new Parameter("arguments", a, b);
        Distribution law = Law(kind, _ => arguments.Tensor[0], _ => arguments.Tensor[1]);
        tape.DrawScore = 0f;
        Tensor draws = law.Sample(new() { Particles = Count });
        tape.Backward((draws + (draws.Detach() - (float)mean) * tape.DrawScore).Mean());
        tape.DrawScore = null;
        Assert.True(double.IsNaN(ofA) || Math.Abs(tape.GradientOf(arguments)[0] - ofA) < 0.03 * Math.Abs(ofA));
        Assert.Equal(ofB, tape.GradientOf(arguments)[1], 0.02 + 0.02 * Math.Abs(ofB));

        Conditions two = new() { Particles = 2 };
        Assert.False(new Reparameterisation(law, two).IsComplete);
        var smooth = new Reparameterisation(law, two, forMoments: true);
        Assert.Equal(!double.IsNaN(variance), smooth.IsComplete);
        if (smooth.IsComplete)
        {
            Tensor points = smooth.Draw(Tensor.Of(1, 2, 0, 1), two);
            Assert.Equal(mean, points[0, 0], 1e-5);
            Assert.Equal(mean + Math.Sqrt(variance), points[0, 1], 1e-5);
        }
    }

    [Fact]
    public void Each_particle_and_row_has_its_own_arguments()
    {
        using Tape.Scope scope = new Tape().Activate();
        float[] trials = [.. Enumerable.Range(0, 30_000).Select(i => i % 3 == 0 ? 4f : i % 3 == 1 ? 900 : -1)];
        Tensor draws = Binomial.Draw(Tensor.Of(1, trials.Length, trials), Tensor.Of(2, 1, 0.25f, 0.9f), trials.Length);
        double Mean(int row, int place) => draws.Values(row).ToArray().Where((_, i) => i % 3 == place).Average();
        Assert.Equal(1, Mean(0, 0), 0.04);
        Assert.Equal(225, Mean(0, 1), 0.5);
        Assert.Equal(3.6, Mean(1, 0), 0.03);
        Assert.Equal(810, Mean(1, 1), 0.4);
        Assert.Equal(double.NaN, Mean(1, 2));
    }

    private static (float Log, float[] Gradient) Scored(string kind, float value, float a, float b)
    {
        var tape = new Tape();
        using Tape.Scope scope = tape.Activate();
        var arguments = new Parameter("arguments", a, b);
        Tensor log = Law(kind, _ => arguments.Tensor[0], _ => arguments.Tensor[1]).LogDensity(value, default);
        tape.Backward(log);
        return (log[0, 0], tape.GradientOf(arguments));
    }

    private static Distribution Law(string kind, Func<Conditions, Tensor> a, Func<Conditions, Tensor> b) => kind switch
    {
        "poisson" => new PoissonAtRate(a),
        "binomial" => new Binomial(1, a, b),
        "negative" => new NegativeBinomial(1, a, b),
        "gamma" => new Gamma(1, a, b),
        "lognormal" => new LogNormal(1, a, b),
        _ => new Categorical(given => Tensor.Stack(a(given), b(given))),
    };

    private static double Exact(string kind, double x, double a, double b) => kind switch
    {
        "poisson" => Reference.Poisson.PMFLn(a, (int)x),
        "binomial" => x > a ? double.NegativeInfinity : SpecialFunctions.GammaLn(a + 1) - SpecialFunctions.GammaLn(x + 1)
            - SpecialFunctions.GammaLn(a - x + 1) + x * Math.Log(b) + (a - x) * Math.Log(1 - b),
        "negative" => Reference.NegativeBinomial.PMFLn(b, b / (a + b), (int)x),
        "gamma" => Reference.Gamma.PDFLn(a, b, x),
        _ => Reference.LogNormal.PDFLn(a, b, x),
    };

    private sealed class PoissonAtRate(Func<Conditions, Tensor> rate) : Distribution(1)
    {
        public override Tensor Sample(Conditions given) => Poisson.Draw(rate(given), given.Particles);

        public override Tensor LogDensity(Tensor value, Conditions given) => Poisson.LogTerms(value, rate(given));
    }
}
