using System.Text.Json;
using CsCheck;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Spindrift.Tests;

/// <summary>The known answers are a continuous-discrete Kalman filter's, at intervals from 0 to a million steps.</summary>
public class UnevenTimeTests
{
    private static readonly JsonElement Answers = JsonFixture.Load("uneven.json");

    private static readonly LinearGaussianModel Oscillator =
        Known.ModelOf(Answers) with { DynamicsOffset = CreateVector.Dense(Answers.Numbers("dynamics_offset")) };

    private static readonly Sequence Data =
        new(Answers.Rows("observations")) { Actions = Answers.Rows("actions"), Intervals = Answers.Numbers("intervals") };

    [Theory]
    [InlineData("exact", 1e-7, 1e-7), InlineData("sigma points", 1e-4, 1e-3)]
    [InlineData("optimal", 0.06, 0.3), InlineData("none", 0.06, 0.3), InlineData("far away", 0.06, 0.3)]
    public void Filters_and_smoothers_match_the_continuous_discrete_ones(string how, double error, double likelihoodError)
    {
        // Moving the whole problem changes nothing, but for the origin that the particles then need.
        double shift = how == "far away" ? 3e4 : 0;
        Vector<double> moved = CreateVector.Dense([shift, 0]);
        SpecifiedModel model = (Oscillator with
        {
            InitialMean = Oscillator.InitialMean + moved,
            DynamicsOffset = Oscillator.DynamicsOffset + moved - Oscillator.Dynamics * moved,
            MeasurementOffset = -Oscillator.Measurement * moved,
        }).Build();
        model = SpecifiedModel.Build(model.Specification with
        {
            Proposal = new() { Kind = how == "none" ? "none" : "auto" },
            Dynamics = model.Specification.Dynamics with { Hidden = how == "sigma points" ? [2] : null },
        }, model.Units with { States = Scaling.None(2) });
        FilterOptions options = error < 0.01 ? new() { Kind = FilterKind.Gaussian } : new() { Particles = 10_000 };

        foreach ((string kind, Estimates found) in new[] { ("filtered", model.Filter(Data, options)),
            ("smoothed", model.Smooth(Data, options)) })
        {
            double[] means = Answers.Numbers($"{kind}_mean"), deviations = Answers.Numbers($"{kind}_sd");
            Assert.InRange(found.Mean.Flat().Select((mean, i) => (mean - moved[i % 2] - means[i]) / deviations[i])
                .RootMeanSquare(), 0, error);
            Assert.InRange(found.StandardDeviation.Flat().Select((sd, i) => sd / deviations[i] - 1).RootMeanSquare(), 0, error);
            Assert.Equal(Answers.Numbers("log_likelihood")[0], found.LogLikelihood, likelihoodError);
            Assert.Empty(found.Warnings);
        }
    }

    [Fact]
    public void Any_two_intervals_chain_to_their_sum() =>
        Seeded.Check(Gen.Select(Gen.Double[-0.6, 0.6].Array[9], Gen.Double[0.001, 3], Gen.Double[0.001, 3]), cases: 40, drawn =>
        {
            // A unit step made of four short ones has a continuous-time process close to it.
            Matrix<double> quarter = CreateMatrix.DenseIdentity<double>(3) + CreateMatrix.Dense(3, 3, drawn.Item1) / 4;
            Matrix<double> noise = Enumerable.Range(0, 4).Select(k => quarter.Power(k).TransposeAndMultiply(quarter.Power(k)))
                .Aggregate((a, b) => a + b);
            LinearProcess Process() => new(quarter.Power(4), noise);
            LinearStep chained = new LinearStep(3).SetChain(Process().Over(drawn.Item2), Process().Over(drawn.Item3), new());
            LinearStep whole = Process().Over(drawn.Item2 + drawn.Item3);
            static double[] Entries(LinearStep step) =>
                [.. step.Matrix.Entries, .. step.Gain.Entries, .. step.Covariance.Entries];
            Close.Each(Entries(whole), Entries(chained), 1e-8, "entries");
        });

    [Fact]
    public void A_matrix_with_no_continuous_time_process_is_warned_of_only_between_whole_steps()
    {
        SpecifiedModel model =
            (Known.Nile with { Dynamics = CreateMatrix.Dense(1, 1, -0.5), InitialMean = CreateVector.Dense<double>(1) }).Build();
        Sequence At(double interval) => new([[10.0], [20.0]]) { Intervals = [1, interval] };
        Assert.Empty(model.Filter(At(3)).Warnings);
        Assert.Contains("interpolated", Assert.Single(model.Filter(At(2.5)).Warnings));
    }

    [Fact]
    public void A_hand_written_model_reads_the_interval_in_forecasts_and_simulations()
    {
        var model = new StateSpaceModel(PointMass.At(0),
            Gaussian.Around(1, c => c.Previous + (float)c.Interval, c => 0.5f * MathF.Log((float)c.Interval)), Walks.Quiet(1));
        Forecast forecast = model.Forecast(new([[0.0]]), [0.25, 0, 15.75], options: new() { Kind = FilterKind.Gaussian });
        Close.Each([0.25, 0.25, 16], forecast.States.Mean.Flat(), 1e-5, "means");
        Close.Each([0.5, 0.5, 4], forecast.States.StandardDeviation.Flat(), 1e-5, "deviations");
        Assert.Equal(3, model.Simulate(4000, [1, 9.0]).Select(run => run.States![1][0]).StandardDeviation(), 0.1);
        Sequence uneven = new([[0.0], [1.0]]) { Intervals = [1, 2] };
        Assert.Empty(model.Filter(uneven).Warnings);
        Assert.Contains(Walks.SeenBy(Walks.Quiet(1)).Filter(uneven).Warnings, warning => warning.Contains("Conditions.Interval"));
        Assert.Throws<InputException>(() => model.Filter(new Sequence([[0.0], [0.0]]) { Intervals = [1, -1] }));
    }

    [Theory, InlineData("true states"), InlineData("readings alone"), InlineData("networks")]
    public void Training_recovers_the_process(string from)
    {
        SpecifiedModel truth = Oscillator.Build();
        var random = new RandomSource(1);
        Sequence Draw(int steps, ulong seed) =>
            truth.Simulate(1, [.. Enumerable.Range(0, steps).Select(_ => -Math.Log(1 - random.NextUniform()))], seed)[0]
                .Spoiled(0, .., (value, step) => step % 3 == 0 ? value : double.NaN);
        (Sequence data, Sequence test) = (Draw(4000, 1), Draw(1000, 2));
        ModelSpecification vague = truth.Specification with { Dynamics = new("linear") };
        LearningOptions options = from switch
        {
            "true states" => new() { Method = Method.Kalman },
            "networks" => new() { Method = Method.AesmcBootstrap, Iterations = 30, Hidden = 8 },
            _ => new() { Specification = vague },
        };
        SpecifiedModel learned =
            Learner.Learn([from == "readings alone" ? data with { States = null } : data], truth.Columns, options).Model;

        Assert.InRange(learned.Filter(test).Rmse(test, ..) / truth.Filter(test).Rmse(test, ..), 0.97, 1.06);
        Assert.Equal(truth.Filter(test).LogLikelihood, learned.Filter(test).LogLikelihood, 30.0);
        LinearGaussianModel found = learned.AsLinearGaussian()!;
        Close.Each(Oscillator.Dynamics.Enumerate(), found.Dynamics.Enumerate(), 0.03, "matrix");
        Close.Each(Oscillator.ActionMatrix!.Enumerate(), found.ActionMatrix!.Enumerate(), 0.03, "action matrix");
        // Training through a hundred particles widens the noise a little, for their sake.
        Close.Each(Oscillator.DynamicsCovariance.Enumerate(), found.DynamicsCovariance.Enumerate(),
            from == "networks" ? 0.3 : 0.15,
            "covariance", floor: 0.03);
    }
}
