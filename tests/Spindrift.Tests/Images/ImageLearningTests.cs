using MathNet.Numerics.LinearAlgebra;

namespace Spindrift.Tests;

public class ImageLearningTests
{
    private static readonly Sequence[] Training = Dots.Simulate(15, 20, seed: 1), Test = Dots.Simulate(10, 20, seed: 2);

    private static readonly Lazy<SpecifiedModel> Learned =
        new(() => Learner.Learn(Training, Dots.Columns, new() { Iterations = 120, Particles = 16, Window = 3 }).Model);

    public static TheoryData<Method> ParticleMethods => [.. Enum.GetValues<Method>().Except([Method.Kalman])];

    [Fact]
    public void Frames_beat_odometry_that_is_told_the_start()
    {
        double[][] Reckon(Sequence run) => [.. Enumerable.Range(0, run.Length).Select(step =>
            run.States![0].Select((start, axis) => start + run.Actions![1..(step + 1)].Sum(move => move[axis])).ToArray())];
        double odometry = Rmse(Reckon), frames = Rmse(run => Learned.Value.Filter(run, new() { Particles = 100 }).Mean);
        Assert.True(frames < odometry / 4, $"{frames} against {odometry}");
    }

    [Fact]
    public void Streaming_frames_one_at_a_time_agrees_with_batches()
    {
        var options = new FilterOptions { Particles = 100, ResampleBelow = 0 };
        Sequence run = Test[0].Slice(0, 8);
        Estimates whole = Learned.Value.Filter(run, options);
        using Tracker tracker = Learned.Value.Track(options);
        byte[] pixels = new byte[64];
        for (int step = 0; step < run.Length; step++)
        {
            run.Frames!.Read(step, pixels);
            Estimate now = run.Frames.Has(step) ? tracker.StepWithFrame(pixels, [], run.Actions![step])
                : tracker.Step([], run.Actions![step]);
            Assert.Equal(whole.Mean[step][0], now.Mean[0], 0.02);
        }
    }

    [Fact]
    public void A_lost_filter_finds_its_place_again()
    {
        Sequence run = Test[0] with { States = [[-40, 40], .. Test[0].States![1..]] };
        Estimates estimates = Learned.Value.Filter(run, new() { Particles = 100, StartFromTruth = true });
        Assert.Equal(-40, estimates.Mean[0][0], 0.01);
        Assert.Equal(run.States![3], estimates.Mean[3], (a, b) => Math.Abs(a - b) < 1);
    }

    [Fact]
    public void The_lookalike_proposal_draws_from_its_own_density()
    {
        SpecifiedModel model = Learned.Value;
        using Tape.Scope scope = new Tape().Activate();
        var given = new Conditions { Particles = 40_000, Observation = model.Encoder!.Encode(Test[0].Frames!, 0, 1) };
        Draw draw = model.Vision!.Lookalikes!.SampleWithDensity(given);
        // Importance weights towards any density that the draws cover average to one.
        Tensor centre = draw.Value.SumColumns() * (1f / given.Particles);
        Gaussian narrow = Gaussian.Around(_ => centre, Covariance.Diagonal([0.01, 0.01]));
        Assert.Equal(1, (narrow.LogDensity(draw.Value, given) - draw.LogDensity).Exp().Mean()[0, 0], 0.15);
    }

    [Fact]
    public void Proposals_and_scouts_leave_the_likelihood_that_draws_around_the_truth_find()
    {
        SpecifiedModel model = Learned.Value;
        Sequence run = Test[1].Slice(0, 4);
        // Frames are so sharp that blind draws leave about one particle in 100,000 with any weight.
        var nearTruth = Gaussian.Around(
            c => StepInput.Read(run.States![c.Step], model.Units.States).Value, Covariance.Diagonal([0.1, 0.1]));
        var plain = new StateSpaceModel(model.Initial, model.Dynamics, model.Measurement, nearTruth, nearTruth)
        {
            Encoder = model.Encoder,
            Units = model.Units,
        };
        var many = new FilterOptions { Particles = 30_000 };
        Estimates reference = plain.Filter(run, many);
        Assert.All(reference.EffectiveSampleSize, size => Assert.InRange(size, 50, 30_000));
        Assert.Equal(reference.LogLikelihood, model.Filter(run, many).LogLikelihood, 0.5);
    }

    [Theory]
    [MemberData(nameof(ParticleMethods))]
    public void Every_method_trains_the_papers_encoder_through_the_filter(Method method)
    {
        SpecifiedModel model = WithAutoencoder(method);
        Parameter first = model.Parameters.Single(parameter => parameter.Name == "encoder.down0.weights");
        float[] before = first.ToArray();
        TrainingResult result =
            Trainer.Fit(model, Training,
                new() { Loss = Loss.Rmse, Iterations = 1, BatchSize = 1, Particles = 8, IsGuarded = false });
        Assert.Equal(0, result.SkippedUpdates);
        Assert.NotEqual(before, first.ToArray());
    }

    [Fact]
    public void Batch_normalisation_does_not_depend_on_the_threads()
    {
        float[] Train(int threads)
        {
            SpecifiedModel model = WithAutoencoder(Method.NfDpf);
            var options = new TrainingOptions { Loss = Loss.Rmse + Loss.Reconstruction, Iterations = 3, BatchSize = 3 };
            Trainer.Fit(model, Training, options with { Particles = 8, Threads = threads });
            Assert.NotEqual(1, model.Parameters.Single(parameter => parameter.Name == "encoder.down0.norm.variances")[0]);
            return new ParameterVector(model.Parameters).Values();
        }

        Assert.Equal(Train(1), Train(3));
    }

    [Fact]
    public void An_encoder_is_not_trained_on_the_ELBO_alone() => Assert.Contains("collapses",
        Assert.Throws<InputException>(() =>
            Trainer.Fit(WithAutoencoder(Method.NfDpf), Training, new() { Loss = Loss.Elbo })).Message);

    [Fact]
    public void Without_true_states_the_autoencoder_learns_to_redraw_the_frames()
    {
        var options = new LearningOptions { Latent = 2, Method = Method.Kalman, Iterations = 60 };
        LearningResult result =
            Learner.Learn(Training.Select(run => run with { States = null }), Dots.Columns with { States = [] }, options);
        double[] losses = [.. result.History.Where(update => update.Stage == "encoder")
            .Select(update => update.ValidationLoss).OfType<double>()];
        Assert.True(losses[^1] < losses[0] / 4, $"{losses[0]} to {losses[^1]}");
        // The same frames are far likelier in their own order than with another run's actions.
        double own = result.Model.Filter(Test[0]).LogLikelihood;
        double other = result.Model.Filter(Test[0] with { Actions = Test[1].Actions }).LogLikelihood;
        Assert.True(own > other + 10, $"{own} against {other}");
    }

    [Fact]
    public void Another_sensor_still_counts_where_the_frame_is_missing()
    {
        var random = new RandomSource(4);
        Sequence WithSensor(Sequence run) =>
            run with { Observations = [.. run.States!.Select(state => new[] { 100 * state[0] + 10 * random.NextNormal() })] };
        var given = new ModelSpecification { Columns = Dots.Columns, Dynamics = new("random-walk") };
        var options = new LearningOptions { Iterations = 0, Specification = given };
        SpecifiedModel model =
            Learner.Learn(Training.Select(WithSensor), Dots.Columns with { Observations = ["ruler"] }, options).Model;
        double[] deviations = model.Filter(WithSensor(Test[0])).StandardDeviation[6];
        Assert.InRange(deviations[0], 0.05, 0.15);
        Assert.InRange(deviations[1], 0.3, 3);
    }

    [Fact]
    public void Large_frames_are_averaged_down()
    {
        using Tape.Scope scope = new Tape { IsRecording = false }.Activate();
        Frames large = Dots.Simulate(1, 1, seed: 3, side: 384)[0].Frames!;
        Frames small = Dots.Simulate(1, 1, seed: 3, side: 128)[0].Frames!;
        float[] Features(Frames frames)
        {
            Tape.Current.Random.Restart(0);
            return new Autoencoder(frames.Shape, features: 4).Encode(frames, 0, 1).ToArray();
        }

        Assert.Equal(Features(small), Features(large), (a, b) => Math.Abs(a - b) < 0.01);
    }

    private static double Rmse(Func<Sequence, double[][]> estimate) => Math.Sqrt(Test.Average(run =>
        estimate(run).Zip(run.States!, (found, truth) => found.Zip(truth, (a, b) => (a - b) * (a - b)).Sum()).Average()));

    private static SpecifiedModel WithAutoencoder(Method method)
    {
        Matrix<double> unit = CreateMatrix.DenseIdentity<double>(2);
        var blind = new ModelSpecification
        {
            Columns = Dots.Columns,
            Initial = new("gaussian") { Offset = CreateVector.Dense<double>(2), Covariance = unit },
            Dynamics = new("random-walk") { ActionMatrix = unit, Covariance = unit },
        };
        var images = new ImageSpecification(Training[0].Frames!.Shape) { Encoder = ImageSpecification.Paper, Frozen = false };
        return SpecifiedModel.Build(new PaperRecipe().Apply(method, ImageRecipe.WithFrames(blind, images)));
    }
}
