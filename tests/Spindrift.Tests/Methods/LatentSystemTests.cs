using MathNet.Numerics.LinearAlgebra;

namespace Spindrift.Tests;

public class LatentSystemTests
{
    private static readonly Columns Driven = new() { Observations = ["y"], Actions = ["u"] };

    [Fact]
    public void The_subspace_start_finds_the_poles_of_a_linear_system()
    {
        Matrix<double> found = SubspaceStart.Of(Rows(Oscillator(2000, 1, stiffening: 0)))!.Fit(2).Transition;
        // The trace and the determinant are the same for any mixture of the states.
        Assert.Equal(1.7, found.Trace(), 0.01);
        Assert.Equal(0.84, found.Determinant(), 0.01);
    }

    [Fact]
    public void The_order_is_chosen_and_the_linear_model_is_the_same_on_every_seed()
    {
        Sequence data = Oscillator(600, 2, stiffening: 0);
        SpecifiedModel Learned(ulong seed, int threads) =>
            Learner.Learn([data], Driven, new() { Method = Method.Kalman, Seed = seed, Threads = threads }).Model;
        SpecifiedModel model = Learned(0, 1);
        Assert.Equal(2, model.StateSize);
        Assert.Equal(model.Filter(data).LogLikelihoods, Learned(9, 2).Filter(data).LogLikelihoods);
    }

    [Fact]
    public void The_filter_that_fits_agrees_with_the_one_that_users_run()
    {
        Sequence data = Oscillator(300, 3, stiffening: 0.3);
        data.Observations[50][0] = double.NaN;
        LatentRuns rows = Rows(data);
        LatentSystem system = StateBasis.Standardised(SubspaceStart.Of(rows)!.Fit(3), rows);
        var loss = new PredictionLoss(system, [new(rows.Runs[0], Predicted.OneStep, 0)], new(1));
        double constant = Math.Log(rows.Units.Observations.Scales[0] * Math.Sqrt(Math.Tau));
        Estimates run = new SystemWriter(system, rows).Write()!.Filter(data, new() { Recovers = false });
        Assert.Equal(run.LogLikelihood, -loss.At([system.Values])[0] - 299 * constant, 0.01);
    }

    [Fact]
    public void A_stiffening_spring_runs_free_to_within_its_sensor_s_noise()
    {
        Sequence test = Oscillator(400, 5, stiffening: 0.3);
        (FittedModel linear, Fitter fitter) = Start(Oscillator(1200, 4, stiffening: 0.3), Driven, states: 2);
        SpecifiedModel model = new NonlinearUnits(Form("polynomial"), 2).Enrich(linear, fitter)!.Model;
        Accuracy run = FreeRun(model, test);
        Assert.InRange(run.Rmse, 0.009, 0.015);
        Assert.InRange(run.Coverage, 0.8, 1);
        Assert.InRange(FreeRun(linear.Model, test).Rmse, 0.05, 1);

        Assert.Empty(model.Filter(test).Warnings);
        Sequence harder = test with { Actions = [.. test.Actions!.Select(row => (double[])[6 * row[0]])] };
        Assert.Contains(model.Filter(harder).Warnings, warning => warning.Contains("outside the training data's range"));
    }

    [Theory, InlineData("rectified"), InlineData("limit")]
    public void A_sensor_that_folds_or_saturates_is_found_and_others_are_not_offered_one(string form)
    {
        Func<double, double> sensor = form == "limit" ? value => Math.Min(value, 0.4) : value => Math.Abs(value + 0.3);
        (FittedModel linear, Fitter fitter) = Start(Oscillator(800, 6, stiffening: 0, sensor), Driven, states: 2);
        var candidate = new NonlinearUnits(Form(form), 2);
        Assert.InRange(FreeRun(candidate.Enrich(linear, fitter)!.Model, Oscillator(300, 7, stiffening: 0, sensor)).Rmse, 0, 0.02);

        (linear, fitter) = Start(Oscillator(800, 6, stiffening: 0), Driven, states: 2);
        Assert.Null(candidate.Enrich(linear, fitter));
    }

    [Fact]
    public void An_ensemble_on_a_short_record_beats_the_linear_model_and_its_bands_hold()
    {
        Sequence test = Oscillator(400, 9, stiffening: 0.3);
        (FittedModel linear, Fitter fitter) = Start(Oscillator(300, 8, stiffening: 0.3), Driven, states: null);
        Accuracy run = FreeRun(new Ensemble().Enrich(linear, fitter)!.Model, test);
        Assert.InRange(run.Rmse / FreeRun(linear.Model, test).Rmse, 0, 0.6);
        Assert.InRange(run.Coverage, 0.8, 1);

        (linear, fitter) = Start(Oscillator(300, 8, stiffening: 0), Driven, states: null);
        Assert.Null(new Ensemble().Enrich(linear, fitter));
    }

    [Fact]
    public void The_grid_s_likelihood_is_the_Kalman_filter_s()
    {
        static Matrix<double> Scalar(double value) => CreateMatrix.Dense(1, 1, value);
        SpecifiedModel exact = new LinearGaussianModel
        {
            InitialMean = CreateVector.Dense([0.0]),
            InitialCovariance = Scalar(0.4),
            Dynamics = Scalar(0.6),
            DynamicsCovariance = Scalar(0.25),
            Measurement = Scalar(1),
            MeasurementCovariance = Scalar(0.09),
        }.Build();
        Sequence run = exact.Simulate(1, 2000, seed: 1)[0];
        var grid = new GridFit(new(GridSystem.Curve(x => 0.6 * x), [], 0.5, [GridSystem.Curve(x => x)], [0.3]), [run]);
        Assert.Equal(exact.Filter(run).LogLikelihood / run.Length, -grid.Step() - Math.Log(Math.Tau) / 2, 0.002);
        Assert.Equal(0.5, grid.System.ProcessDeviation, 0.02);
        Assert.Equal(0.3, grid.System.NoiseDeviations[0], 0.01);
    }

    [Fact]
    public void Curves_learn_a_state_whose_sign_the_sensor_hides()
    {
        var truth = new StateSpaceModel(
            initial: Gaussian.Standard(1),
            dynamics: Gaussian.Around(c => 2f * c.Previous.Tanh() + c.Action, Covariance.Diagonal([0.3])),
            measurement: Gaussian.Around(c => c.State.Square(), Covariance.Diagonal([0.25])));
        double[][] pushes = [.. Enumerable.Range(0, 1000).Select(step => (double[])[1.5 * Math.Cos(0.9 * step)])];
        Sequence Run(int steps, ulong seed) => truth.Simulate(1, steps, seed: seed, actions: pushes)[0] with { States = null };
        Sequence test = Run(400, 2);
        (FittedModel linear, Fitter fitter) = Start(Run(1000, 1), Driven, states: 1);
        double Shortfall(SpecifiedModel model) =>
            (truth.Filter(test).LogLikelihood - model.Filter(test).LogLikelihood) / test.Length;
        Assert.InRange(Shortfall(new Curves().Enrich(linear, fitter)!.Model), -0.02, 0.12);
        Assert.InRange(Shortfall(linear.Model), 0.3, 5);
    }

    /// <summary>A mass on a spring, pushed at random and read with a deviation of 0.01.</summary>
    private static Sequence Oscillator(int steps, ulong seed, double stiffening, Func<double, double>? sensor = null)
    {
        (double place, double speed) = (0, 0);
        return Recorded.Of(steps, seed, (_, random) =>
        {
            double push = random.NextNormal();
            speed = 0.84 * speed - 0.14 * place * (1 + stiffening * place * place) + 0.1 * push;
            place += speed;
            double read = place + 0.01 * random.NextNormal();
            return ([], [sensor?.Invoke(read) ?? read], [push]);
        }) with
        { States = null };
    }

    private static SystemForm Form(string word) => SystemForm.All.Single(form => form.Name.Contains(word));

    private static LatentRuns Rows(Sequence data) => LatentRuns.Of(Corpus.Of([data]), new() { Columns = Driven })!;

    private static (FittedModel Linear, Fitter Fitter) Start(Sequence data, Columns columns, int? states)
    {
        var options = new LearningOptions { Threads = 1, ChoosesLatent = states is null };
        Fitter fitter = Fitter.On(Corpus.Of([data]), new(options, Team.Alone, default));
        return (LatentStart.Fit(fitter, new() { Columns = Intake.WithLatent(columns, states ?? 1) }, _ => { })!, fitter);
    }

    /// <summary>Of the public forecast from the first 30 rows.</summary>
    private static Accuracy FreeRun(SpecifiedModel model, Sequence test)
    {
        Sequence past = new(test.Observations[..30]) { Actions = test.Actions![..30] };
        var accuracy = new Accuracy(1, model.ObservedAngles);
        accuracy.Add(new(test.Observations[30..]) { States = test.Observations[30..] },
            model.Forecast(past, test.Length - 30, test.Actions[30..]).Observations);
        return accuracy;
    }
}
