namespace Spindrift.Tests;

/// <summary>Recordings of systems that are written out in plain C#, and candidates fitted to them.</summary>
internal static class Recorded
{
    public static Sequence Of(
        int steps, ulong seed, Func<int, RandomSource, (double[] State, double[] Reading, double[] Action)> row)
    {
        var random = new RandomSource(seed);
        (double[] State, double[] Reading, double[] Action)[] rows =
            [.. Enumerable.Range(0, steps).Select(step => row(step, random))];
        return new([.. rows.Select(each => each.Reading)])
        {
            States = [.. rows.Select(each => each.State)],
            Actions = [.. rows.Select(each => each.Action)],
        };
    }

    /// <summary>A vehicle that wanders about the origin. Its actions are its speed and its turn.</summary>
    public static Sequence Vehicle(int steps, ulong seed, Func<double[], RandomSource, double[]> read, double gain = 1)
    {
        (double x, double y, double heading, double turn) = (0, 0, 0, 0);
        return Of(steps, seed, (step, random) =>
        {
            double speed = 0.3 + 0.15 * Math.Sin(step / 17.0), home = Math.IEEERemainder(Math.Atan2(-y, -x) - heading, Math.Tau);
            turn = 0.9 * turn + 0.02 * random.NextNormal() + (double.Hypot(x, y) > 10 ? 0.01 * home : 0);
            x += gain * speed * Math.Cos(heading) + 0.01 * random.NextNormal();
            y += gain * speed * Math.Sin(heading) + 0.01 * random.NextNormal();
            heading = Math.IEEERemainder(heading + turn + 0.003 * random.NextNormal(), Math.Tau);
            return ([x, y, heading], read([x, y, heading], random), [speed, turn]);
        });
    }

    /// <summary>The linear start, and then each of the candidates. Null if one of them has nothing to offer.</summary>
    public static FittedModel? Enriched(Sequence data, Columns columns, params ICandidate[] candidates)
    {
        Fitter fitter = Fitter.On(Corpus.Of([data]), new(new() { Threads = 1 }, Team.Alone, default));
        SpecifiedModel linear = KalmanStart.Fit(fitter, new() { Columns = columns });
        FittedModel? fit = new(linear, LinearDraft.Of(linear, fitter.Whole));
        return candidates.Aggregate(fit, (FittedModel? so, ICandidate next) => so is null ? null : next.Enrich(so, fitter));
    }

    public static double Value(this FittedModel fit, string parameter) =>
        fit.Model.Specification.Parameters.Single(each => each.Name == parameter).Values[0];

    public static Dictionary<string, double> Terms(this Equation equation) =>
        equation.Terms.ToDictionary(each => each.Term.Text, each => each.Coefficient);

    /// <summary>How it tracks a recording from a cold start, once it has had some rows to settle.</summary>
    public static Accuracy Tracks(this StateSpaceModel model, Sequence test, int from = 30)
    {
        var accuracy = new Accuracy(model.ReportedStates, model.Angles);
        accuracy.Add(test, model.Filter(test), from);
        return accuracy;
    }
}
