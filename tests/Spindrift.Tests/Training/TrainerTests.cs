namespace Spindrift.Tests;

public class TrainerTests
{
    private static readonly TrainingOptions Quick = new() { Iterations = 6, BatchSize = 3, Particles = 30, Threads = 1 };
    private static readonly Sequence[] Unequal = [Known.Data.Slice(0, 25), Known.Data.Slice(25, 1), Known.Data.Slice(26, 9)];

    [Theory, MemberData(nameof(ResamplerTests.Names), MemberType = typeof(ResamplerTests))]
    public void One_seed_trains_to_the_same_bits_on_one_thread_and_two(string resampler)
    {
        float[] Train(int threads, ulong seed)
        {
            StateSpaceModel model = Known.Linear.ForParticles(Proposing.Flow);
            TrainingOptions options = Quick with { Resampler = Resampler.Named(resampler), Window = 12, Truncation = 7 };
            Assert.Equal(0, Trainer.Fit(model, Unequal, options with { Threads = threads, Seed = seed }).SkippedUpdates);
            return Values(model);
        }

        float[] alone = Train(threads: 1, seed: 3);
        Assert.Equal(alone, Train(threads: 2, seed: 3));
        Assert.NotEqual(alone, Train(threads: 1, seed: 4));
    }

    [Theory]
    [InlineData(256)]
    [InlineData(4)]
    public void The_loss_of_unequal_sequences_is_the_likelihood_per_step_however_it_is_truncated(int truncation)
    {
        TrainingResult result = Trainer.Fit(Known.Linear.ForParticles(Proposing.Optimal), Unequal,
            Quick with { Iterations = 1, Particles = 5000, Truncation = truncation, Validation = Unequal });
        double exact = -Unequal.Sum(sequence => Known.Linear.Build().Filter(sequence).LogLikelihood) / 35;
        Assert.Equal(exact, result.History[0].ValidationLoss!.Value, 0.01);
        Assert.Equal(exact, result.History[1].Loss, 0.01);
    }

    [Fact]
    public void Training_on_the_Nile_finds_the_peak_of_its_likelihood()
    {
        Covariance level = Covariance.Diagonal([100]), noise = Covariance.Diagonal([60]);
        var model = new StateSpaceModel(Gaussian.Around(_ => 1000f, Covariance.Diagonal([Math.Sqrt(1e5)], learned: false)),
            Gaussian.Around(c => c.Previous, level), Gaussian.Around(c => c.State, noise));
        Trainer.Fit(model, [Known.NileData], Quick with { Iterations = 200, Particles = 400, LearningRate = 0.05 });
        Assert.Equal(1457, level.ToArray()[0, 0], 0.25 * 1457);
        Assert.Equal(15115, noise.ToArray()[0, 0], 0.06 * 15115);
    }

    [Fact]
    public void The_error_of_an_angle_is_taken_the_short_way_round()
    {
        var model = new StateSpaceModel(PointMass.At(3.1), PointMass.At(3.1), Gaussian.Standard(1), angles: [0]);
        Sequence[] data = [new([[0], [0]]) { States = [[-3.1], [-3.1]] }];
        TrainingResult result = Trainer.Fit(model, data, Quick with { Loss = Loss.Rmse, Validation = data });
        Assert.Equal(Math.Tau - 6.2, result.BestValidationLoss!.Value, 1e-5);
    }

    [Fact]
    public void A_gradient_that_is_not_finite_is_skipped_and_counted()
    {
        // At step 3 the square root's value is 0 and its slope infinite. Only the longer sequence gets that far.
        var drift = new Parameter("drift", 0.5f);
        var model = new StateSpaceModel(Gaussian.Standard(2),
            Gaussian.Around(c => c.Previous + (drift.Tensor * (c.Step == 3 ? 0f : 1f)).Sqrt(), Covariance.Diagonal([1, 1])),
            Gaussian.Around(c => c.State, Covariance.Diagonal([1, 1])));
        TrainingResult result =
            Trainer.Fit(model, [Known.Data.Slice(0, 3), Known.Data.Slice(0, 6)], Quick with { BatchSize = 1 });
        Assert.Equal(3, result.SkippedUpdates);
        Assert.DoesNotContain(Values(model), value => !float.IsFinite(value));
        Assert.NotEqual(0.5f, drift[0]);
    }

    [Fact]
    public void Cancelling_keeps_the_best_model_so_far()
    {
        StateSpaceModel model = Known.Linear.ForParticles();
        using var cancellation = new CancellationTokenSource();
        var seen = new List<(double? Loss, float[] Values)>();
        TrainingResult result = Trainer.Fit(model, Unequal, Quick with
        {
            // Steps this long overshoot, so that the last model is not the best.
            LearningRate = 1,
            Iterations = 100,
            Validation = [Known.Data.Slice(35, 25)],
            ValidateEvery = 1,
            Progress = progress =>
            {
                seen.Add((progress.ValidationLoss, Values(model)));
                if (progress.Iteration == 5)
                    cancellation.Cancel();
            },
        }, cancellation.Token);

        (double? loss, float[] best) = seen.MinBy(visit => visit.Loss);
        Assert.Equal((true, 6, loss), (result.WasCancelled, seen.Count, result.BestValidationLoss));
        Assert.NotEqual(seen[^1].Values, best);
        Assert.Equal(best, Values(model));
    }

    private static float[] Values(StateSpaceModel model) => new ParameterVector(model.Parameters).Values();
}
