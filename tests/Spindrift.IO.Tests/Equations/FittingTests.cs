using static Spindrift.IO.Tests.Written;

namespace Spindrift.IO.Tests;

public class FittingTests
{
    private const string Robot = """
        columns = { states = ["x", "y", "heading"], actions = ["speed", "turn"], observations = ["range"], angles = ["heading"] }
        dynamics.equations = '''
        d = gain * (1 + speed / 4)
        x' = x + d * cos(heading); y' = y + d * sin(heading); heading' = heading + 0.1 + turn / 8
        '''
        measurement.equations = "range = scale * hypot(x - post[1], y - post[2])"

        """;

    private const string Pendulum = """
        columns = { states = ["angle", "rate"], observations = ["seen"], time_step = 0.1 }
        initial.equations = "angle ~ normal(0, 1); rate ~ normal(0, 1)"
        dynamics.equations = "dangle/dt = rate; drate/dt = -gravity * sin(angle) - friction * rate"
        measurement.equations = "seen = angle"

        """;

    private const string Switch = """
        columns = { states = ["regime"], observations = ["y"] }
        initial.equations = "regime ~ bernoulli(0.5)"
        dynamics.equations = "regime' ~ bernoulli(if(regime == 1, stay, enter))"
        measurement.equations = "y ~ normal(jump * regime, 1)"

        """;

    private static readonly Sequence[] Drives = [.. Model(Robot + """
        parameters = { gain = 0.8, scale = 1.1, post = [12, -7] }
        initial.equations = "x ~ normal(0, 5); y ~ normal(0, 5); heading ~ uniform(-3, 3)"
        dynamics.covariance = [[0.01, 0.006, 0], [0.006, 0.01, 0], [0, 0, 0.0004]]
        measurement.variances = [0.04]
        """).Simulate(4, 200)];

    [Fact]
    public void A_robots_constants_and_correlated_noise_are_found_from_starts_of_zero_and_one()
    {
        LearningResult result = Learn(Robot + "parameters = { gain = 1, scale = { value = 1, min = 0 }, post = [0, 0] }", Drives);
        SpecifiedModel model = result.Model;
        Close.Each([0.8, 1.1], [model.Value("gain"), model.Value("scale")], 0.02, "gains", floor: 0);
        Close.Each([12, -7], [model.Value("post"), model.Value("post", 1)], 0.005, "post", floor: 0);
        Close.Each([0.01, 0.006], model.Describe().Dynamics.Covariance!.Row(0).Take(2), 0.2, "noise", floor: 0);
        Assert.Equal(0.04, model.Describe().Measurement.Covariance![0, 0], 0.006);
        // From a cold start, one post cannot tell where on its ring the robot is, and the filter settles on a part of it.
        Assert.Contains("bands held only", Assert.Single(result.Warnings));
        Assert.DoesNotContain("tuned", result.Summary);
    }

    [Fact]
    public void Bounds_priors_and_fixed_values_hold()
    {
        SpecifiedModel model = Learn(Robot + """
            [parameters]
            gain = { value = 1, min = 0.9 }
            scale = { value = 1, prior = "normal(1.2, 1e-5)" }
            post = { value = [11, -6], learn = false }
            """, Drives).Model;
        Assert.InRange(model.Value("gain"), 0.9, 0.902);
        Assert.Equal(1.2, model.Value("scale"), 1e-3);
        Assert.Equal(11, model.Value("post"));
    }

    [Fact]
    public void A_pendulum_is_found_from_its_readings_alone_with_the_same_bits_on_any_threads()
    {
        Sequence[] runs = [.. Model(Pendulum + """
            parameters = { gravity = 9.8, friction = 0.4 }
            dynamics.variances = [0, 0.04]
            measurement.variances = [0.01]
            """).Simulate(3, 300).Select(run => run with { States = null })];
        const string Start = Pendulum + "parameters = { gravity = { value = 1, min = 0 }, friction = { value = 2, min = 0 } }";
        SpecifiedModel model = Learn(Start, runs, new() { Threads = 1 }).Model;
        Assert.Equal(9.8, model.Value("gravity"), 0.4);
        Assert.Equal(0.4, model.Value("friction"), 0.2);
        Assert.Equal(model.Value("gravity"), Learn(Start, runs, new() { Threads = 2 }).Model.Value("gravity"));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_chances_of_a_switch_are_found_with_or_without_its_true_regimes(bool hasStates)
    {
        Sequence[] runs = [.. Model(Switch + "parameters = { stay = 0.8, enter = 0.05, jump = 3 }").Simulate(10, 100)];
        SpecifiedModel model = Learn(Switch + """
            parameters = { stay = { value = 0.5, min = 0, max = 1 }, enter = { value = 0.5, min = 0, max = 1 }, jump = 1 }
            """, runs.Select(run => hasStates ? run : run with { States = null })).Model;
        (double From, double To)[] moves =
            [.. runs.SelectMany(run => run.States!.Zip(run.States!.Skip(1), (a, b) => (a[0], b[0])))];
        double Counted(int from) => moves.Where(move => move.From == from).Average(move => move.To);
        Assert.Equal(Counted(1), model.Value("stay"), hasStates ? 0.003 : 0.04);
        Assert.Equal(Counted(0), model.Value("enter"), hasStates ? 0.001 : 0.015);
        Assert.Equal(3, model.Value("jump"), 0.2);
    }

    [Fact]
    public void A_network_learns_what_the_equations_miss()
    {
        const string Cart = """
            columns = { states = ["speed"], actions = ["push"], observations = ["dial"] }
            parameters.keep = 0.7
            measurement.equations = "dial = speed"

            """;
        SpecifiedModel truth = Model(Cart + """
            initial.equations = "speed ~ normal(0, 1)"
            dynamics = { equations = "speed' = keep * speed + push + abs(push) - 0.8", variances = [0.01] }
            measurement.variances = [1]
            """);
        const string Known = Cart + "dynamics.equations = \"speed' = keep * speed + push\"\n";
        Sequence later = truth.Simulate(1, 300, seed: 1)[0];
        double Error(SpecifiedModel model) => Accuracy.Of(model, [later], [model.Filter(later)]).Rmse;
        double Learned(string text) => Error(Learn(text, truth.Simulate(1, 1500), new() { Iterations = 100 }).Model);
        Assert.InRange(Learned(Known + "dynamics.hidden = [16]"), 0, 1.4 * Error(truth));
        Assert.InRange(Learned(Known), 2.5 * Error(truth), 1);
    }

    [Theory]
    [InlineData(true, 0.1)]
    [InlineData(false, 0.25)]
    public void The_growth_model_is_found_though_one_Gaussian_cannot_follow_it(bool hasStates, double tolerance)
    {
        const string Growth = """
            columns = { states = ["x"], observations = ["y"] }
            initial.equations = "x ~ normal(0, 2)"
            dynamics.equations = "x' = a * x + b * x / (1 + x^2) + c * cos(1.2 * t)"
            measurement.equations = "y = x^2 / 20"

            """;
        Sequence run = Model(Growth + """
            parameters = { a = 0.5, b = 25, c = 8 }
            dynamics.variances = [10]
            measurement.variances = [1]
            """).Simulate(1, 300)[0];
        SpecifiedModel model =
            Learn(Growth + "parameters = { a = 0.3, b = 15, c = 5 }", [hasStates ? run : run with { States = null }]).Model;
        Close.Each([0.5, 25, 8], [model.Value("a"), model.Value("b"), model.Value("c")], tolerance, "constants", floor: 0);
        Assert.Equal(10, model.Describe().Dynamics.Covariance![0, 0], 20 * tolerance);
        Assert.False(model.PrefersGaussian);
    }

    [Fact]
    public void Errors_that_last_are_tuned_for_and_widen_the_standard_errors()
    {
        const string Gauge = """
            columns = { states = ["level"], observations = ["gauge"] }
            parameters.gain = 1
            dynamics.equations = "level' = 0.99 * level"
            measurement.equations = "gauge = gain * level"
            """;
        SpecifiedModel truth = Model("""
            columns = { states = ["level"], observations = ["gauge"] }
            hidden_states = ["error"]
            initial.equations = "level ~ normal(0, 1); error ~ normal(0, 1)"
            dynamics = { equations = "level' = 0.99 * level; error' = 0.9 * error", variances = [0.02, 0.19] }
            measurement = { equations = "gauge = level + error", variances = [0.01] }
            """);
        LearningResult result = Learn(Gauge, truth.Simulate(1, 6000));
        Sequence later = truth.Simulate(1, 6000, seed: 1)[0];
        Assert.Contains("tuned", result.Summary);
        Assert.InRange(Accuracy.Of(result.Model, [later], [result.Model.Filter(later)]).Coverage, 0.83, 0.96);
        // Independent errors would give 1 / sqrt(6000), and these hold a nineteenth as much.
        Assert.InRange(1 / Math.Sqrt(result.Model.Information![0, 0]), 0.03, 0.09);
    }

    [Fact]
    public void Readings_that_their_distribution_cannot_give_are_refused()
    {
        string counted = Robot.Replace("range = scale * hypot(x - post[1], y - post[2])", "range ~ poisson(gain)");
        string message = Assert.Throws<InputException>(() => Learn(counted + "parameters.gain = 1", Drives)).Message;
        Assert.Contains("Column range has 800 values that poisson cannot give", message);
    }

    [Fact]
    public void Equations_that_are_not_finite_at_their_start_are_refused()
    {
        string broken = Robot.Replace("scale *", "log(scale) *") + "parameters = { gain = 1, scale = -1, post = [0, 0] }";
        Assert.Contains("not finite", Assert.Throws<InputException>(() => Learn(broken, Drives)).Message);
    }
}
