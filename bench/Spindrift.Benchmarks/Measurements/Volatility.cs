using System.Globalization;
using MathNet.Numerics.LinearAlgebra;
using Spindrift.IO;

namespace Spindrift.Benchmarks;

/// <summary>The bootstrap filter of a stochastic volatility model: systematic resampling when the ESS falls below half.</summary>
internal static class Volatility
{
    private const float Level = -1.02f, Persistence = 0.9702f, Noise = 0.178f;

    // Enough to estimate the log-likelihood's Monte Carlo error.
    private const int FewestRuns = 7;

    private static readonly SpecifiedModel Model = SpecifiedModel.Build(new()
    {
        Columns = new() { States = ["log_variance"], Observations = ["return"] },
        Initial = new("gaussian")
        {
            Offset = CreateVector.Dense(1, (double)Level),
            Covariance = CreateMatrix.Dense(1, 1, Noise * Noise / (1.0 - Persistence * Persistence)),
        },
        Dynamics = new("linear")
        {
            Matrix = CreateMatrix.Dense(1, 1, (double)Persistence),
            Offset = CreateVector.Dense(1, Level * (1.0 - Persistence)),
            Covariance = CreateMatrix.Dense(1, 1, (double)Noise * Noise),
        },
        Measurement = new("volatility"),
    });

    public static JsonObject Measure(Request request)
    {
        double[] returns = [.. ReadReturns(request.File).Take(request.Steps ?? int.MaxValue)];
        var sequence = new Sequence([.. returns.Select(value => new[] { value })]);
        int particles = request.Particles ?? 1000;
        List<double> answers = [];
        double seconds = Timing.Median(
            request, () => answers.Add(Filter(sequence, particles, threads: 1, (ulong)answers.Count)), FewestRuns);
        return new()
        {
            ["seconds"] = seconds,
            ["nanoseconds_per_particle_step"] = 1e9 * seconds / particles / returns.Length,
            ["log_likelihoods"] = Packing.List(answers.Take(100)),
            ["model"] = new JsonObject { ["mu"] = Level, ["rho"] = Persistence, ["sigma"] = Noise },
            ["returns"] = request.Arrays ? Packing.List(returns) : null,
        };
    }

    public static JsonObject CompareThreads(Request request)
    {
        Sequence sequence = Model.Simulate(1, request.Steps ?? 50)[0];
        return Timing.CompareThreads(threads =>
        {
            double answer = 0;
            double seconds = Timing.Median(request, () => answer = Filter(sequence, request.Particles ?? 1_000_000, threads, 0));
            return (seconds, answer);
        });
    }

    /// <summary>Tracks a long stream, for its memory. The observations repeat, so that they take none themselves.</summary>
    public static JsonObject Stream(Request request)
    {
        double[][] observations = Model.Simulate(1, 1000)[0].Observations;
        using Tracker tracker = Model.Track(new FilterOptions { Particles = request.Particles, Threads = 1 });
        double seconds = Timing.Once(() =>
        {
            for (int step = 0; step < (request.Steps ?? 50_000); step++)
                tracker.Step(observations[step % observations.Length]);
        });
        return new() { ["seconds"] = seconds, ["steps"] = tracker.Steps, ["heap_megabytes"] = GC.GetTotalMemory(true) / 1e6 };
    }

    private static double Filter(Sequence sequence, int particles, int threads, ulong seed) =>
        Model.Filter(sequence, new() { Particles = particles, Threads = threads, Seed = seed, Quantiles = false }).LogLikelihood;

    /// <summary>Percentage log-returns, from lines of a Julian day, a date, a weekday and a rate.</summary>
    private static IEnumerable<double> ReadReturns(string? path)
    {
        double[] rates = !File.Exists(path) ? [] :
        [
            .. File.ReadLines(path).Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
                .Where(cells => cells.Length == 4 && int.TryParse(cells[0], out _))
                .Select(cells => double.TryParse(cells[3], CultureInfo.InvariantCulture, out double rate) ? rate : double.NaN),
        ];
        return rates.Length > 1 && rates.All(rate => rate > 0)
            ? rates.Zip(rates.Skip(1), (before, after) => 100 * Math.Log(after / before))
            : throw UserText.Error("--file must name a table of exchange rates. Give lines of day, date, weekday and rate.");
    }
}
