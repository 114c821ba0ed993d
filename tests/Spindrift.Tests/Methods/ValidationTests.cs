namespace Spindrift.Tests;

public class ValidationTests
{
    private static readonly Columns Plain = new() { States = ["x"], Observations = ["y"] };

    [Theory]
    [InlineData(1000)]
    [InlineData(100, 900)]
    [InlineData(300, 300, 300)]
    [InlineData(50, 60, 70, 80, 90, 100, 110)]
    public void Every_row_is_held_out_once_from_a_fit_that_lacks_it(params int[] lengths)
    {
        int next = 0;
        Corpus data = Corpus.Of(
            [.. lengths.Select(length => new Sequence([.. Enumerable.Range(0, length).Select(_ => new double[] { next++ })]))]);
        double[] Rows(Corpus corpus) => [.. corpus.Local.SelectMany(run => run.Observations).Select(row => row[0])];
        Fold[] folds = Folds.Of(data, _ => true);
        Assert.Equal(Rows(data), folds.SelectMany(fold => Rows(fold.HeldOut)).Order());
        Assert.All(folds, fold => Assert.Empty(Rows(fold.HeldOut).Intersect(Rows(fold.Training))));
        Assert.True(Rows(folds[0].Training).Max() < Rows(folds[0].HeldOut).Min());
        if (lengths.Length > 2)
            Assert.Equal(lengths, folds.SelectMany(fold => fold.HeldOut.Lengths).Order());
    }

    [Theory]
    [InlineData(-0.4)]
    [InlineData(-0.1)]
    [InlineData(0.02)]
    [InlineData(0.05)]
    public void A_long_first_fold_asks_less_of_a_candidate_than_all_folds_do(double margin) =>
        Assert.True(Selector.FirstFoldMargin(margin, steps: 10_000) < margin);

    [Fact]
    public void The_claim_holds_on_later_data_from_a_sensor_that_drifts()
    {
        double x = 0;
        Sequence all = Recorded.Of(2400, 1, (step, random) =>
            ([x = 0.9 * x + random.NextNormal()], [x + step / 400.0 + 0.1 * random.NextNormal()], []));
        LearningResult learned = Learner.Learn([all.Slice(0, 2000)], Plain, new() { Method = Method.Kalman });
        Accuracy later = learned.Model.Tracks(all.Slice(2000, 400));
        Assert.InRange(later.Rmse / learned.Validation.Accuracy.Rmse, 0.7, 1.4);
        Assert.InRange(later.Coverage, 0.6, 1);
    }

    [Fact]
    public void The_saved_model_has_learned_from_the_held_out_rows_but_not_from_those_given_to_validate()
    {
        double x = 0;
        Sequence Run(int steps, double offset) => Recorded.Of(steps, 2, (_, random) =>
            ([x = 0.5 * x + random.NextNormal()], [x + offset + 0.1 * random.NextNormal()], []));
        Sequence[] data = [Run(400, 0), Run(400, 0), Run(400, 0), Run(400, 0.4)];
        double Offset(LearningResult result) => result.Model.AsLinearGaussian()!.MeasurementOffset![0];
        Assert.Equal(0.1, Offset(Learner.Learn(data, Plain, new() { Method = Method.Kalman })), 0.02);
        Assert.Equal(0, Offset(Learner.Learn(data[..3], Plain, new() { Method = Method.Kalman, Validation = data[3..] })), 0.02);
    }

    [Fact]
    public void Dead_reckoning_is_scored_from_the_truth_and_says_so()
    {
        (double x, double v) = (0, 0);
        Sequence data = Recorded.Of(3000, 3, (_, random) =>
            ([x += v = 0.9 * v + random.NextNormal(), v], [v + 0.1 * random.NextNormal()], []));
        LearningResult learned = Learner.Learn([data], Plain with { States = ["x", "v"] }, new() { Method = Method.Kalman });
        Assert.Contains(learned.Warnings, warning => warning.Contains("No reading shows x,"));
        // The error of summed noise, averaged over a run of 200 steps.
        Assert.Equal(0.1 * Math.Sqrt(100), learned.Validation.Accuracy.RmseOf(0), 0.45);
    }

    [Fact]
    public void A_vehicle_with_ranges_is_learned_as_equations_that_hold_in_new_places()
    {
        (double X, double Y)[] posts = [(20, 0), (-15, 15), (0, -25)];
        Sequence Run(int steps, ulong seed) => Recorded.Vehicle(steps, seed, (pose, random) =>
            [.. posts.Select(post => double.Hypot(post.X - pose[0], post.Y - pose[1]) + 0.3 * random.NextNormal())]);
        var columns = new Columns
        {
            States = ["x", "y", "heading"],
            Angles = ["heading"],
            Actions = ["speed", "turn"],
            Observations = ["a", "b", "c"],
        };
        LearningResult learned = Learner.Learn([Run(1000, 4)], columns, new() { Iterations = 6, Hidden = 4, Particles = 16 });
        string[] kept = [.. learned.Validation.Candidates.Where(each => each.IsKept).Select(each => each.Name)];
        Assert.Equal([new FixedPoints().Name, "products in the dynamics"], kept[..2]);
        Assert.Contains("for a tuned Kalman filter and", learned.Summary);

        Sequence near = Run(400, 5);
        double[][] far = [.. near.States!.Select(pose => new[] { pose[0] + 30, pose[1] + 20, pose[2] })];
        Accuracy moved = learned.Model.Tracks(near with
        {
            States = far,
            Observations =
                [.. far.Select(pose => posts.Select(post => double.Hypot(post.X - pose[0], post.Y - pose[1])).ToArray())],
        }, from: 100);
        Assert.InRange(learned.Model.Tracks(near).Rmse, 0, 0.2);
        Assert.InRange(moved.Rmse, 0, 2);
    }
}
