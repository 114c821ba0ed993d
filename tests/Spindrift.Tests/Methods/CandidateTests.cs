using Spindrift.Equations;

namespace Spindrift.Tests;

public class CandidateTests
{
    private static readonly Columns Pose =
        new() { States = ["x", "y", "heading"], Actions = ["speed", "turn"], Angles = ["heading"] };
    private static readonly Columns Level = new() { States = ["x"], Observations = ["y"], Actions = ["u"] };

    [Fact]
    public void A_range_a_signal_strength_and_a_bearing_each_find_their_point()
    {
        Sequence data = Recorded.Vehicle(1500, 1, (pose, random) =>
        {
            (double x, double y) = (pose[0] + 0.4 * Math.Cos(pose[2]), pose[1] + 0.4 * Math.Sin(pose[2]));
            return
            [
                0.3 + 1.07 * double.Hypot(25 - x, -7 - y) + 0.05 * random.NextNormal(),
                -40 - 9 * Math.Log(
                    Math.Sqrt(Math.Pow(pose[0] + 3, 2) + Math.Pow(pose[1] - 4, 2) + 4)) + 0.3 * random.NextNormal(),
                Math.IEEERemainder(
                    double.RadiansToDegrees(pose[2] - Math.Atan2(20 - pose[1], 2 - pose[0])) + 0.5 * random.NextNormal(), 360),
            ];
        });
        FittedModel fit =
            Recorded.Enriched(data, Pose with { Observations = ["r", "rssi", "b"], Degrees = ["b"] }, new FixedPoints())!;
        string[] names = ["r_x", "r_y", "r_gain", "r_ahead", "rssi_x", "rssi_y", "rssi_gain", "b_x", "b_y"];
        Assert.All(names.Zip([25, -7, 1.07, 0.4, -3, 4, -9, 2, 20]), each =>
            Assert.Equal(each.Second, fit.Value(each.First), 0.15));
    }

    [Fact]
    public void Products_are_the_true_terms_and_no_others()
    {
        Sequence data = Recorded.Vehicle(1500, 2, (pose, random) => [pose[0] + random.NextNormal()], gain: 1.1);
        Draft draft =
            Recorded.Enriched(data, Pose with { Observations = ["z"] }, new SparseTerms(Role.Dynamics, bends: false))!.Draft!;
        Assert.Equal(1.1, draft.Dynamics["x"].Terms()["speed * cos(heading)"], 0.01);
        Assert.Equal(1.1, draft.Dynamics["y"].Terms()["speed * sin(heading)"], 0.01);
        Assert.All(draft.Dynamics.Values, equation => Assert.Single(equation.Terms));
    }

    [Fact]
    public void Plain_noise_gets_no_structure()
    {
        double x = 0;
        Sequence data = Recorded.Of(2000, 3, (_, random) =>
            ([x = 0.8 * x + random.NextNormal()], [x + random.NextNormal()], [random.NextNormal()]));
        ICandidate[] structural = [.. CandidateTable.Usual(isDeadReckoning: false).Where(candidate => !candidate.IsCostly)];
        Assert.All(structural.Where(each => each is not LastingErrors), each =>
            Assert.Null(Recorded.Enriched(data, Level, each)));
    }

    [Theory, InlineData(0, false), InlineData(1, true)]
    public void A_noise_flow_couples_its_columns_only_where_they_depend_on_each_other(double bend, bool isCoupled)
    {
        double x = 0;
        Sequence data = Recorded.Of(2000, 5, (_, random) =>
        {
            (x, double error) = (0.8 * x + random.NextNormal(), random.NextNormal());
            return ([x], [x + error, x + bend * error * error + 0.2 * Math.Exp(random.NextNormal())], []);
        });
        var columns = new Columns { States = ["x"], Observations = ["a", "b"] };
        FittedModel fit = Recorded.Enriched(data, columns, new NoiseFlows(Role.Measurement))!;
        Assert.Equal(isCoupled, fit.Model.Specification.Measurement.Flows.Any(flow => flow.Kind == "real-nvp"));
    }

    [Fact]
    public void Each_term_is_written_as_it_was_fitted_whatever_the_columns_are_called()
    {
        double x = 5e6;
        Sequence data = Recorded.Of(1500, 4, (_, random) =>
        {
            double u = random.NextNormal(), own = (x = 5e6 + 0.7 * (x - 5e6) + random.NextNormal()) - 5e6;
            return ([x], [own * own * u + Math.Max(own - 0.5, 0) + 0.05 * random.NextNormal()], [u]);
        });
        var columns = new Columns { States = ["north (m)"], Observations = ["2nd"], Actions = ["steps"] };
        FittedModel fit = Recorded.Enriched(data, columns, new SparseTerms(Role.Measurement, bends: true))!;
        Assert.All(fit.Draft!.Measurement["2nd"].Terms, each =>
            Close.Each(each.Term.Values, fit.Draft.Table.Evaluate(each.Term.Text), 1e-9, each.Term.Text));
        Assert.InRange(Math.Sqrt(fit.Draft.Measurement["2nd"].Variance), 0.04, 0.07);
    }

    [Fact]
    public void A_heading_with_no_column_tracks_better_than_velocities_do()
    {
        double[] Fix(double[] pose, RandomSource random) => [pose[0] + random.NextNormal(), pose[1] + random.NextNormal()];
        Sequence Hidden(Sequence run) => run with { States = [.. run.States!.Select(state => state[..2])] };
        (Sequence data, Sequence test) = (Recorded.Vehicle(2500, 5, Fix), Hidden(Recorded.Vehicle(600, 6, Fix)));
        Columns columns = Pose with { States = ["x", "y"], Angles = [], Observations = ["east", "north"] };
        double coasting = Recorded.Enriched(Hidden(data), columns, new Velocities())!.Model.Tracks(test).Rmse;
        FittedModel fit = Recorded.Enriched(Hidden(data), columns, new Heading())!;
        Assert.Equal(1, fit.Draft!.Dynamics["heading_turn"].Terms()["turn"], 0.1);
        Assert.InRange(fit.Model.Tracks(test).Rmse / coasting, 0.3, 0.8);
    }

    [Theory, InlineData(true), InlineData(false)]
    public void A_rotation_finds_the_gyroscope_s_gain_and_offset_in_either_frame(bool inBody)
    {
        var turned = System.Numerics.Quaternion.Identity;
        double[] rates = new double[3];
        Sequence data = Recorded.Of(1200, 7, (_, random) =>
        {
            rates = [.. rates.Select(rate => 0.95 * rate + 0.03 * random.NextNormal())];
            var axis = new System.Numerics.Vector3((float)rates[0], (float)rates[1], (float)rates[2]);
            var step = System.Numerics.Quaternion.CreateFromAxisAngle(axis / axis.Length(), axis.Length());
            turned = System.Numerics.Quaternion.Normalize(inBody ? turned * step : step * turned);
            return ([turned.W, turned.X, turned.Y, turned.Z],
                [10 * turned.X * turned.X + random.NextNormal()], [.. rates.Select(rate => 2 * rate + 0.01)]);
        });
        string[] parts = ["w", "x", "y", "z"];
        var columns = new Columns { States = parts, Quaternion = parts, Observations = ["tilt"], Actions = ["a", "b", "c"] };
        FittedModel fit = Recorded.Enriched(data, columns, new SparseTerms(Role.Measurement, bends: false), new Rotation())!;
        Dictionary<string, double> terms = fit.Draft!.Dynamics["y_turn"].Terms();
        Close.Each([0.5, 0, -0.005], [terms["b"], terms["a"], terms["1"]], 1e-4, "gains");
        double[] last = fit.Model.Filter(data.Slice(0, 100), new() { StartFromTruth = true }).Mean[^1];
        Assert.Equal(1, Math.Abs(last.Zip(data.States![99], (a, b) => a * b).Sum()), 1e-4);
    }

    [Fact]
    public void An_orientation_is_found_from_any_start()
    {
        var turned = System.Numerics.Quaternion.Identity;
        Sequence data = Recorded.Of(1500, 3, (_, random) =>
        {
            var axis =
                new System.Numerics.Vector3((float)random.NextNormal(), (float)random.NextNormal(), (float)random.NextNormal());
            turned = System.Numerics.Quaternion.Normalize(
                turned * System.Numerics.Quaternion.CreateFromAxisAngle(axis / axis.Length(), 0.2f * axis.Length()));
            var frame = System.Numerics.Matrix4x4.CreateFromQuaternion(turned);
            double[] seen = [frame.M13, frame.M23, frame.M33, frame.M11, frame.M21, frame.M31];
            return ([turned.W, turned.X, turned.Y, turned.Z], [.. seen.Select(part => part + 0.02 * random.NextNormal())],
                [axis.X, axis.Y, axis.Z]);
        });
        string[] parts = ["w", "x", "y", "z"];
        Columns columns = new()
        {
            States = parts,
            Quaternion = parts,
            Observations = ["ax", "ay", "az", "mx", "my", "mz"],
            Actions = ["a", "b", "c"],
        };
        SpecifiedModel model =
            Recorded.Enriched(data, columns, new SparseTerms(Role.Measurement, bends: false), new Rotation())!.Model;
        for (int start = 0; start < 1400; start += 35)
        {
            double[] found = model.Filter(data.Slice(start, 3)).Mean[^1];
            Assert.InRange(Math.Abs(found.Zip(data.States![start + 2], (a, b) => a * b).Sum()), 0.995, 1.001);
        }
    }

    [Fact]
    public void A_reading_that_follows_a_running_average_of_the_action_is_explained_by_it()
    {
        (double x, double slow) = (0, 0);
        Sequence data = Recorded.Of(2000, 8, (_, random) =>
        {
            double u = random.NextNormal();
            (x, slow) = (0.9 * x + random.NextNormal(), double.Lerp(u, slow, Math.Exp(-1 / 8.0)));
            return ([x], [x + 5 * slow + 0.1 * random.NextNormal()], [u]);
        });
        FittedModel fit = Recorded.Enriched(data, Level, new RunningAverages(Role.Measurement))!;
        Assert.Equal(["u_average8"], fit.Model.Specification.HiddenStates);
        Assert.InRange(fit.Model.Tracks(data).Rmse, 0.08, 0.12);
    }

    [Fact]
    public void Only_a_limit_that_is_met_again_and_again_is_a_bound()
    {
        double x = 0;
        Sequence data = Recorded.Of(3000, 9, (_, random) =>
            ([x = Math.Min(0.97 * x + random.NextNormal(), 2)], [x + random.NextNormal()], [random.NextNormal()]));
        Assert.Equal((double.NegativeInfinity, 2), Recorded.Enriched(data, Level, new Bounds())!.Draft!.Dynamics["x"].Bounds);

        Sequence swing = Recorded.Of(3000, 9, (step, random) =>
            ([x = Math.Sin(step / 20.0) + 0.001 * random.NextNormal()], [x + random.NextNormal()], [random.NextNormal()]));
        Assert.Null(Recorded.Enriched(swing, Level, new Bounds()));
    }

    [Theory, InlineData(0, 1), InlineData(-1.5, 4)]
    public void A_state_of_two_values_is_tracked_as_the_forward_algorithm_does(double off, double on)
    {
        bool isOn = false;
        Sequence Run(int steps, ulong seed) => Recorded.Of(steps, seed, (_, random) =>
            ([(isOn ^= random.NextUniform() < 0.05) ? on : off],
                [(isOn ? 1 : 0) + 0.6 * random.NextNormal()], [random.NextNormal()]));
        (Sequence data, Sequence test, double chance) = (Run(4000, 10), Run(200, 11), 0.5);
        double[] exact = [.. test.Observations.Select(reading =>
        {
            double before = 0.05 + 0.9 * chance, odds = before / (1 - before) * Math.Exp((reading[0] - 0.5) / 0.36);
            return off + (on - off) * (chance = odds / (1 + odds));
        })];
        double[][] found = Recorded.Enriched(data, Level, new Regimes())!.Model.Filter(test, new() { Particles = 4000 }).Mean;
        Assert.InRange(exact.Zip(found, (a, b) => Math.Abs(a - b[0])).Average() / (on - off), 0, 0.02);
    }

    [Fact]
    public void A_bias_that_comes_and_goes_becomes_a_state_and_the_bands_hold()
    {
        (double x, double bias) = (0, 0);
        Sequence Run(ulong seed) => Recorded.Of(4000, seed, (_, random) =>
        {
            (x, bias) = (0.98 * x + 0.3 * random.NextNormal(), 0.9 * bias + 0.5 * random.NextNormal());
            return ([x], [x + bias + 0.5 * random.NextNormal()], [random.NextNormal()]);
        });
        (Sequence data, Sequence test) = (Run(12), Run(13));
        FittedModel fit = Recorded.Enriched(data, Level, new LastingErrors(Role.Measurement, drifts: false))!;
        Assert.Equal(-1 / Math.Log(0.9), fit.Value("y_bias_steps"), 3.0);
        Assert.InRange(fit.Model.Tracks(test).Coverage, 0.85, 0.95);
        Assert.InRange(Recorded.Enriched(data, Level)!.Model.Tracks(test).Coverage, 0, 0.75);
    }

    [Fact]
    public void A_gain_that_drifts_is_followed()
    {
        (double x, double gain) = (0, 0);
        Sequence Run(ulong seed) => Recorded.Of(4000, seed, (_, random) =>
        {
            double u = random.NextNormal();
            gain = 0.998 * gain + 0.03 * random.NextNormal();
            return ([x = 0.5 * x + (1 + gain) * u + 0.1 * random.NextNormal()], [x + 0.5 * random.NextNormal()], [u]);
        });
        (Sequence data, Sequence test) = (Run(14), Run(15));
        double followed = Recorded.Enriched(data, Level, new DriftingGains(Role.Dynamics))!.Model.Tracks(test).Rmse;
        Assert.InRange(followed / Recorded.Enriched(data, Level)!.Model.Tracks(test).Rmse, 0.3, 0.7);
    }

    [Fact]
    public void Noise_that_grows_with_the_action_gives_narrow_bands_at_rest()
    {
        double x = 0;
        Sequence data = Recorded.Of(2000, 16, (step, random) =>
        {
            double u = step / 50 % 2;
            return ([x = 0.5 * x + random.NextNormal()], [x + (0.1 + 0.6 * u) * random.NextNormal()], [u]);
        });
        double[][] deviations =
            Recorded.Enriched(data, Level, new VaryingNoise(Role.Measurement))!.Model.Filter(data).StandardDeviation;
        // The Kalman filter's steady deviations under those two noises.
        Assert.Equal(0.0995, deviations[140][0], 0.02);
        Assert.Equal(0.581, deviations[190][0], 0.05);
    }
}
