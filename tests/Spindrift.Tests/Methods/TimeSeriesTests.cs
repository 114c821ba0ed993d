using GammaLaw = MathNet.Numerics.Distributions.Gamma;
using PoissonLaw = MathNet.Numerics.Distributions.Poisson;

namespace Spindrift.Tests;

public class TimeSeriesTests
{
    private static readonly Columns Y = new() { Observations = ["y"] };

    [Fact]
    public void The_Nile_is_a_local_level_within_a_standard_error_of_the_likeliest()
    {
        double[] flows =
            [.. File.ReadLines(TestFiles.Fixture("nile.csv")).Skip(1).Select(line => double.Parse(line.Split(',')[1], null))];
        LearningResult result = Learner.Learn([Rows(flows.Length, step => [flows[step]])], Y, new() { Threads = 1 });
        Assert.StartsWith("Chose a local level.", result.Summary);
        // By statsmodels, the variances are 1457 +- 1275 and 15115 +- 3150.
        Assert.Equal(1457, Math.Pow(Value(result.Model, "level_sd"), 2), 1275.0);
        Assert.Equal(15115, Math.Pow(Value(result.Model, "noise_sd"), 2), 3150.0);
    }

    [Fact]
    public void Two_seasons_are_found_through_gaps_and_uneven_steps()
    {
        var random = new RandomSource(1);
        double[] intervals = [.. Enumerable.Range(0, 400).Select(step => 1 + 0.3 * Math.Sin(step * step))];
        double time = 0;
        Sequence data = Rows(400, step =>
        {
            time += intervals[step];
            double seasons = 3 * Wave(time, 7) + Wave(time, 3.5) + 2 * Wave(time, 30.4);
            return [step % 11 == 5 ? double.NaN : seasons + 0.5 * random.NextNormal()];
        });
        SpecifiedModel model = Fit([data with { Intervals = intervals }], Y, names => new TrendAndSeasons(names, counts: false))!;
        Assert.Contains("a season of 7 steps (harmonics 1, 2)", model.Description);
        Assert.Equal(30.4, Value(model, "season2_period"), 0.15);
        Assert.Equal(0.5, Value(model, "noise_sd"), 0.06);
    }

    [Fact]
    public void Each_column_has_its_own_components_whatever_the_seed_and_threads()
    {
        var random = new RandomSource(2);
        Sequence Run(int phase)
        {
            double[][] actions = [.. Enumerable.Range(0, 50).Select(_ => (double[])[10 + random.NextNormal()])];
            return Rows(50, step =>
                [1.5 * actions[step][0] + 0.3 * random.NextNormal(), 4 * Wave(step + phase, 5) + random.NextNormal()]) with
            {
                Actions = actions,
            };
        }

        Sequence[] data = [Run(0), Run(2)];
        var columns = new Columns { Observations = ["a", "level b"], Actions = ["u"] };
        SpecifiedModel Fitted(ulong seed, int threads) =>
            Fit(data, columns, names => new TrendAndSeasons(names, counts: false), new() { Seed = seed, Threads = threads })!;
        SpecifiedModel model = Fitted(0, 1);
        Assert.Matches("^for a, a constant level, the actions as regressors; for level b, .*season of 5 steps",
            model.Description);
        Assert.Equal(1.5, model.Filter(data[0]).Mean[^1][model.Columns.States.ToList().IndexOf("a_u_effect")], 0.15);
        Assert.Equal(Value(model, "a_noise_sd"), Value(Fitted(7, 2), "a_noise_sd"));
    }

    [Fact]
    public void The_bands_of_short_trending_series_hold_what_follows()
    {
        double[] coverages = [.. Enumerable.Range(0, 20).Select(seed =>
        {
            var random = new RandomSource((ulong)seed);
            double level = 0;
            Sequence data =
                Rows(60, step => [(level += 0.4 + 0.3 * random.NextNormal()) + 3 * Wave(step, 12) + random.NextNormal()]);
            SpecifiedModel model = Fit([data.Slice(0, 48)], Y, names => new TrendAndSeasons(names, counts: false))!;
            return new FreeRun(model, data, seen: 48, new()).Coverage(0);
        })];
        Assert.InRange(coverages.Average(), 0.85, 0.99);
    }

    [Fact]
    public void Rare_counts_get_their_season_and_no_more_than_their_true_likelihood()
    {
        var random = new Random(3);
        double Mean(int step) => Math.Exp(-0.5 + Wave(step, 12));
        Sequence data = Rows(240, step => [PoissonLaw.Sample(random, Mean(step))]);
        SpecifiedModel model = Fit([data], Y, names => new TrendAndSeasons(names, counts: true))!;
        Assert.Matches("^a constant level, a season of 12 steps .*, Poisson counts$", model.Description);
        double truth = data.Observations.Select((row, step) => PoissonLaw.PMFLn(Mean(step), (int)row[0])).Sum();
        Assert.InRange(model.Filter(data).LogLikelihoods.Sum(), truth - 15, truth);
    }

    [Fact]
    public void A_density_that_piles_up_on_zero_does_not_beat_very_rare_counts()
    {
        var random = new Random(6);
        Sequence data = Rows(90, _ => [PoissonLaw.Sample(random, 0.06)]);
        Assert.Contains("counts", Learner.Learn([data], Y, new() { Threads = 1, Iterations = 60 }).Summary);
    }

    [Fact]
    public void One_wild_reading_does_not_hide_a_season()
    {
        var random = new RandomSource(7);
        Sequence data = Rows(100, step => [step == 50 ? 300 : 10 * Wave(step, 12) + random.NextNormal()]);
        SpecifiedModel model = Fit([data], Y, names => new TrendAndSeasons(names, counts: false))!;
        Assert.Equal("a constant level, a season of 12 steps (harmonic 1)", model.Description);
    }

    [Fact]
    public void Counts_that_scatter_more_than_Poisson_are_negative_binomial()
    {
        var random = new Random(4);
        Sequence data = Rows(200, _ =>
            [PoissonLaw.Sample(random, GammaLaw.Sample(random, 4, 0.2))]);
        Assert.Equal(0.5, Value(Fit([data], Y, names => new TrendAndSeasons(names, counts: true))!, "dispersion"), 0.08);
    }

    [Fact]
    public void Changing_variance_is_fitted_to_returns_and_not_offered_for_prices()
    {
        var random = new RandomSource(5);
        (double state, double price) = (0, 0);
        Sequence returns =
            Rows(2000, _ => [Math.Exp((state = 0.95 * state + 0.31 * random.NextNormal()) / 2) * random.NextNormal()]);
        SpecifiedModel model = Fit([returns], Y, names => new StochasticVolatility(names))!;
        Assert.Equal(0.95, Value(model, "decay"), 0.03);
        Assert.Equal(1, Value(model, "log_variance_sd"), 0.2);
        Assert.Null(Fit([Rows(2000, step => [price += returns.Observations[step][0]])], Y,
            names => new StochasticVolatility(names)));
    }

    private static double Wave(double time, double period) => Math.Sin(Math.Tau * time / period);

    private static Sequence Rows(int count, Func<int, double[]> row) => new([.. Enumerable.Range(0, count).Select(row)]);

    private static double Value(SpecifiedModel model, string name) =>
        model.Describe().Parameters.Single(parameter => parameter.Name == name).Values[0];

    private static SpecifiedModel? Fit(
        Sequence[] data, Columns columns, Func<ModelSpecification, ICandidate> candidate, LearningOptions? options = null)
    {
        var rows = Corpus.Of(data);
        var fitter = new Fitter(rows, rows, rows, new(options ?? new() { Threads = 1 }, Team.Alone, default));
        return candidate(new() { Columns = columns }).Enrich(fit: null!, fitter)?.Model;
    }
}
