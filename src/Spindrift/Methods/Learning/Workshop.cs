using System.Diagnostics;

namespace Spindrift;

/// <summary>The data of one learning job, and each way of fitting a model to it.</summary>
internal sealed class Workshop(
    Corpus whole, Corpus training, Corpus heldOut, LearningOptions options, CancellationToken cancellation)
{
    private const int UsualIterations = 300, UsualWindow = 100, MostDrawnSteps = 10_000;

    /// <summary>Noise added to known values, in deviations, so that exact relations cannot drive a density to infinity.</summary>
    private static readonly float Jitter = (float)Math.Sqrt(Regression.Floor);

    /// <summary>The training and held-out data together, uncut.</summary>
    public Corpus Whole { get; private set; } = whole;

    public Corpus Training { get; set; } = training;

    public Corpus HeldOut { get; set; } = heldOut;

    public Workers Workers { get; } = new(options.Threads);

    public List<TrainingResult> Stages { get; } = [];

    /// <summary>The length of the stretches that filters train on; null for whole sequences.</summary>
    public int? Window { get; set; } = options.Window ?? UsualWindow;

    /// <summary>Trains the model's encoder on single frames, then replaces every frame by its features.</summary>
    public void FitEncoder(SpecifiedModel model, int iterations)
    {
        TrainingOptions settings = Settings("encoder", Shortened(iterations)) with { Validation = [.. HeldOut.Local] };
        Record(Pretraining.Run(model, [.. Training.Local], settings, Workers, cancellation));
        (Training, HeldOut) = (Encoded(Training), Encoded(HeldOut));
        Whole = Training.Append(HeldOut);

        Corpus Encoded(Corpus corpus) => Corpus.Of(FrameFeatures.Encode(model, [.. corpus.Local], Workers));
    }

    /// <summary>Changes every sequence.</summary>
    public void Change(Func<Sequence, Sequence> change) =>
        (Whole, Training, HeldOut) = (Whole.Map(change), Training.Map(change), HeldOut.Map(change));

    /// <summary>Changes each sequence on a tape, with a random stream of its own.</summary>
    public Corpus Map(Corpus corpus, Func<Sequence, Tape, Sequence> change, int stream = 0)
    {
        var changed = new Sequence?[corpus.Count];
        Workers.Run(changed.Length, recording: false, (index, tape) =>
        {
            tape.Random.Restart(RandomSource.Key(RandomSource.Key(~options.Seed, stream), index));
            changed[index] = corpus.Sequences[index] is { } sequence ? change(sequence, tape) : null;
        });
        return corpus with { Sequences = changed };
    }

    /// <summary>Takes steps until they settle, and reports each.</summary>
    public void Minimise(string stage, LevenbergMarquardt search, Likelihood likelihood, int iterations)
    {
        iterations = likelihood.Free.Length == 0 ? 0 : Shortened(iterations);
        List<TrainingProgress> history = [];
        Span<double> cancelled = [0];
        for (int iteration = 0; iteration <= iterations && !search.HasSettled && cancelled[0] == 0; iteration++)
        {
            long started = Stopwatch.GetTimestamp();
            if (iteration > 0)
                search.Step();
            double loss = iteration > 0 ? search.Loss / likelihood.Count : double.NaN;
            history.Add(new(stage, iteration, iterations, loss, null, Stopwatch.GetElapsedTime(started).TotalSeconds));
            options.Progress?.Invoke(history[^1]);
            cancelled[0] = cancellation.IsCancellationRequested ? 1 : 0;
            Whole.Team.Sum(cancelled);
        }

        Record(new() { History = history, WasCancelled = cancelled[0] > 0 });
    }

    /// <summary>Maximum likelihood of the dynamics on known transitions. Returns the held-out loss.</summary>
    public double FitDynamics(SpecifiedModel model, int iterations)
    {
        UnitSteps? uneven = UnitSteps.For(model, Whole);
        return FitRows(model, "dynamics", iterations, KnownRows.Transitions, batch =>
        {
            Conditions given = batch.BeforeStep;
            Tensor states = model.DynamicsPart is { Equations: not null, Covariance: not null }
                ? UnitSteps.ConvertNoise(batch, model.DynamicsPart.Frame!, given)
                : uneven?.Convert(batch, model.DynamicsPart.Frame!, given) ?? batch.State;
            return model.Dynamics.LogDensity(Jittered(states, model.DynamicsPart), given);
        });
    }

    /// <summary>Maximum likelihood of the measurement on rows with known states. Returns the held-out loss.</summary>
    public double FitMeasurement(SpecifiedModel model, int iterations)
    {
        ModelSpecification names = model.Specification;
        IReadOnlyList<int>[] sensors = [.. (names.Measurement.Sensors ?? [names.Observations]).Select(sensor =>
            Enumerable.Range(0, names.Observations.Count).Where(row => sensor.Contains(names.Observations[row])).ToArray())];
        return FitRows(model, "measurement", iterations, corpus => KnownRows.Measurements(corpus, sensors), batch =>
        {
            Tensor observation = Jittered(batch.Observation, model.MeasurementPart);
            return model.MeasurementPart.HasSensorGroups
                ? model.Measurement.LogMarginal(observation, batch.Present, batch.AtState)
                : model.Measurement.LogDensity(observation, batch.AtState);
        });
    }

    /// <summary>
    /// Teaches the proposals to guess the state behind an observation, on steps that the model itself dreams up from known
    /// states. There is no end to such data, so they cannot overfit.
    /// </summary>
    public void FitProposals(SpecifiedModel model, int iterations)
    {
        FitRows(model, "proposal", iterations, KnownRows.Transitions,
            batch => Dream(model.Dynamics, model.Proposal!, batch.BeforeStep));
        FitRows(model, "initial_proposal", iterations / 3, KnownRows.Transitions,
            batch => Dream(model.Initial, model.InitialProposal!, batch.BeforeStep));

        Tensor Dream(Distribution prior, Distribution proposal, Conditions given)
        {
            Tensor state = prior.Sample(given).Detach();
            Tensor observation = model.Measurement.Sample(given with { State = state }).Detach();
            return proposal.LogDensity(state, given with { Observation = observation });
        }
    }

    /// <summary>
    /// Stochastic expectation-maximisation: each round draws the unknown states from the model, and then fits to them as if
    /// they were true. A round gives networks hundreds of updates for the price of one pass of the filter.
    /// </summary>
    public void FitToDrawnStates(SpecifiedModel model, int rounds, Action<int> fit)
    {
        (Corpus training, Corpus heldOut) = (Training, HeldOut);
        var sampler = new PathSampler(model, particles: 192);
        try
        {
            for (int round = 0; round < Shortened(rounds); round++)
            {
                (Training, HeldOut) = (Drawn(training, 2 * round), Drawn(heldOut, 2 * round + 1));
                fit(round);
            }
        }
        finally
        {
            (Training, HeldOut) = (training, heldOut);
        }

        Corpus Drawn(Corpus corpus, int draw) => Map(Judge.Sample(corpus, 4 * UsualWindow, MostDrawnSteps), sampler.Draw, draw);
    }

    /// <summary>Maximises a linear-Gaussian model's exact likelihood.</summary>
    public void FitExactly(SpecifiedModel model)
    {
        TrainingOptions settings = Settings("linear model", Shortened(400)) with
        {
            LearningRate = 0.1,
            ClipNorm = 1,
            Window = Window,
            BatchSize = Math.Min(4, Training.Pieces(Window ?? int.MaxValue).Count()),
            ValidateEvery = 50,
        };
        var objective = new KalmanObjective(model, Training, settings);
        Corpus judged = Judge.Sample(HeldOut, Window ?? int.MaxValue);
        Descend(model.Parameters, objective, () => objective.Validate(judged, Workers), settings);
    }

    /// <summary>Trains every part together through the particle filter, and keeps what the judge likes best.</summary>
    public void FitEndToEnd(
        SpecifiedModel model, Loss loss, double learningRate, int usualIterations, Func<double> judge, int batch = 6,
        int particles = 100)
    {
        int iterations = options.Iterations ?? usualIterations;
        TrainingOptions settings = Settings("end to end", iterations) with
        {
            Loss = loss,
            LearningRate = learningRate,
            ClipNorm = 1,
            Window = Window,
            BatchSize = options.BatchSize ?? batch,
            StartFromTruth = true,
            Particles = options.Particles ?? particles,
            ValidateEvery = Math.Clamp(iterations / 6, 30, 100),
            Patience = options.Iterations is null ? 3 : null,
        };
        settings = settings with { Resampler = options.Resampler ?? settings.Resampler };
        Record(Trainer.Fit(model, Training, null, settings, Workers, judge, cancellation));
    }

    private static Tensor Jittered(Tensor values, Part part)
    {
        if (part.Covariance is not { } covariance)
            return values;
        Tensor noise = Tensor.Normal(values.Rows, values.Columns);
        return Tensor.MultiplyAdd(noise, covariance.Factor.Covariance.Diagonal().Detach().Sqrt() * Jitter, values);
    }

    private double FitRows(
        SpecifiedModel model, string part, int iterations, Func<Corpus, KnownRows> pick, Func<RowBatch, Tensor> logDensity)
    {
        Parameter[] own = [.. model.Parameters.Where(each => each.Name.StartsWith(part + ".", StringComparison.Ordinal))];
        KnownRows rows = pick(Training), unseen = pick(HeldOut);
        if (own.Length == 0 || rows.Count == 0)
            return double.NaN;
        var objective = new RowObjective(rows, model.Units, logDensity);
        TrainingOptions settings = Settings(part.Replace('_', ' '), Shortened(iterations)) with
        {
            LearningRate = 0.015,
            ClipNorm = 2,
            ValidateEvery = 50,
        };
        return Descend(own, objective, () => objective.Validate(unseen.Count > 0 ? unseen : rows, Workers), settings);
    }

    private double Descend(
        IEnumerable<Parameter> parameters, IObjective objective, Func<double> validate, TrainingOptions settings)
    {
        TrainingResult result = Record(Descent.Run(parameters, objective, validate, settings, Workers, cancellation));
        return result.BestValidationLoss ?? double.PositiveInfinity;
    }

    private int Shortened(int iterations) =>
        (int)Math.Ceiling(iterations * Math.Min(1, (double)(options.Iterations ?? UsualIterations) / UsualIterations));

    private TrainingOptions Settings(string stage, int iterations) => new()
    {
        Stage = stage,
        Iterations = iterations,
        Seed = RandomSource.Key(options.Seed, Stages.Count),
        Progress = options.Progress,
        Journal = options.Journal,
    };

    private TrainingResult Record(TrainingResult result)
    {
        Stages.Add(result);
        return result.WasCancelled ? throw new OperationCanceledException(cancellation) : result;
    }
}
