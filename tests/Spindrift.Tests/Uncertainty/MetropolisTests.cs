using Reference = MathNet.Numerics.Distributions;

namespace Spindrift.Tests;

public class MetropolisTests
{
    private static readonly int[] Survivors = [19, 15, 13, 8, 9, 5, 6, 3];

    [Fact]
    public void The_Nile_s_posterior_is_that_of_quadrature()
    {
        ParameterDraws draws = Scalar.Model(1000, 1e5, 1, 9000, 4000, "covariance")
            .SampleParameters([Known.NileData], new() { WarmUp = 200, Draws = 500 });
        double[] qs = Grid(2, 11, 120, Math.Exp), rs = Grid(8, 11, 120, Math.Exp);
        Agree(draws["dynamics.covariance[x][x]"], qs, q => rs.Sum(r => Math.Exp(LocalLevel(q, r) + 640)));
        Agree(draws["measurement.covariance[y][y]"], rs, r => qs.Sum(q => Math.Exp(LocalLevel(q, r) + 640)));
        Assert.Null(draws.Particles);
        Assert.Empty(draws.Warnings);
    }

    /// <summary>Ten particles often cannot explain a count at all, and such a proposal must be rejected.</summary>
    [Theory]
    [InlineData(null)]
    [InlineData(10)]
    public void A_death_process_has_the_posterior_of_the_forward_algorithm(int? particles)
    {
        ParameterDraws draws = Deaths().SampleParameters([Counts()], Options() with { Particles = particles, Draws = 2000 });
        Agree(draws["survival"], Grid(0.5, 1, 250, p => p), p => p * p * p * (1 - p) * Forward(p));
        Assert.InRange(draws.LogLikelihoodDeviation, 0.1, particles is null ? 1.3 : double.PositiveInfinity);
    }

    [Fact]
    public void Draws_do_not_depend_on_threads_or_copies_and_the_model_is_left_alone()
    {
        StateSpaceModel model = Deaths();
        SamplingOptions brief = Options() with { WarmUp = 50, Draws = 30 };
        double[][] Draws(SamplingOptions options) => model.SampleParameters([Counts(), Counts()], options)["survival"].Chains;
        Assert.Equal(Draws(brief with { Threads = 1, Rebuild = null }), Draws(brief with { Threads = 3 }));
        Assert.NotEqual(Draws(brief), Draws(brief with { Seed = 1 }));
        Assert.Equal(0.7f, model.Parameters[0][0]);
        Assert.Throws<InputException>(() => Draws(brief with { Rebuild = () => model }));
    }

    [Theory]
    [InlineData(25, 0)]
    [InlineData(100, 50)]
    public void Cancelling_keeps_the_draws_so_far(int after, int kept)
    {
        using var cancellation = new CancellationTokenSource();
        ParameterDraws Run() => Deaths().SampleParameters([Counts()], Options() with
        {
            WarmUp = 50,
            Progress = step => (step >= after ? cancellation : null)?.Cancel(),
        }, cancellation.Token);
        if (kept == 0)
            Assert.Throws<OperationCanceledException>(Run);
        else
            Assert.Equal((true, kept), Run() is var draws ? (draws.WasCancelled, draws["survival"].Chains[3].Length) : default);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(30)]
    public void A_variance_that_may_be_zero_is_called_improper(int? particles)
    {
        var data = new Sequence([.. Enumerable.Range(0, 30).Select(step => new[] { step % 2 * 2.0 - 1 })]);
        ParameterDraws draws = Scalar.Model(0, 1, 1, 0.1, 1, "covariance")
            .SampleParameters([data], new() { Chains = 2, WarmUp = 300, Draws = 100, Particles = particles });
        Assert.Contains(draws.Warnings, warning => warning.Contains("of dynamics.covariance[x][x] seems improper"));
    }

    [Fact]
    public void Diagnostics_know_an_autoregression_s_worth_and_see_a_chain_that_differs()
    {
        var random = new RandomSource(1);
        double[] Chain()
        {
            double x = random.NextNormal();
            return [.. Enumerable.Range(0, 10_000).Select(_ => x = 0.8 * x + 0.6 * random.NextNormal())];
        }

        double[][] chains = [Chain(), Chain(), Chain(), Chain()];
        Assert.Equal(40_000 * 0.2 / 1.8, ChainDiagnostics.EffectiveSize(chains), 450.0);
        Assert.InRange(ChainDiagnostics.RHat(chains), 0.999, 1.005);
        // One chain in four, a deviation away, makes the halves' means vary by 3/14.
        Assert.Equal(Math.Sqrt(1 + 3 / 14.0), ChainDiagnostics.RHat([.. chains[1..], [.. chains[0].Select(x => x + 1)]]), 0.02);
        Assert.True(ChainDiagnostics.RHat([.. chains[1..], [.. chains[0].Select(x => 3 * x)]]) > 1.1);
    }

    private static StateSpaceModel Deaths()
    {
        var survival = new Parameter("survival", 0.7f);
        return new(PointMass.At(24), new Binomial(1, c => c.Previous, _ => survival), new Binomial(1, c => c.State, _ => 0.8f));
    }

    private static Sequence Counts() => new([.. Survivors.Select(count => new double[] { count })]);

    private static SamplingOptions Options() => new()
    {
        WarmUp = 200,
        Rebuild = Deaths,
        LogPrior = values => Reference.Beta.PDFLn(4, 2, values["survival"]),
    };

    private static double Forward(double survival)
    {
        double[] belief = [.. new double[24], 1];
        foreach (int count in Survivors)
        {
            double[] seen = [.. belief.Select((chance, alive) => chance * Reference.Binomial.PMF(0.8, alive, count))];
            belief = [.. seen.Select((_, now) => seen.Select((p, was) => p * Reference.Binomial.PMF(survival, was, now)).Sum())];
        }

        return belief.Sum();
    }

    private static double LocalLevel(double q, double r)
    {
        (double mean, double variance, double total) = (1000, 1e5, 0);
        foreach (double[] row in Known.NileData.Observations)
        {
            total += Reference.Normal.PDFLn(mean, Math.Sqrt(variance + r), row[0]);
            (mean, variance) = (mean + variance / (variance + r) * (row[0] - mean), variance * r / (variance + r) + q);
        }

        return total;
    }

    private static double[] Grid(double from, double to, int count, Func<double, double> map) =>
        [.. Enumerable.Range(0, count).Select(i => map(from + (to - from) * (i + 0.5) / count))];

    /// <summary>The exact mass below each sampled quantile must be its level, within four Monte Carlo errors.</summary>
    private static void Agree(SampledParameter found, double[] grid, Func<double, double> mass)
    {
        double[] masses = [.. grid.Select(mass)];
        double[] below = [.. masses.Select((own, i) => (masses[..i].Sum() + own / 2) / masses.Sum())];
        Assert.InRange(found.EffectiveSize, 250, 1e4);
        foreach ((double level, double at) in ((double[])[0.05, 0.5, 0.95]).Zip([found.Lower, found.Median, found.Upper]))
        {
            Assert.Equal(level, MathNet.Numerics.Interpolate.Linear(grid, below).Interpolate(at),
                4 * Math.Sqrt(level * (1 - level) / found.EffectiveSize));
        }
    }
}
