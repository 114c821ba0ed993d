namespace Spindrift;

/// <summary>
/// Trains an encoder on single frames, which costs far less than training it through the filter. An autoencoder learns to
/// redraw them. A light encoder learns to pick each frame's true state out of a line-up (van den Oord et al., 2018), which
/// is maximum likelihood for the state given the frame.
/// </summary>
internal sealed class Pretraining : IObjective
{
    public const int FramesPerUpdate = Batch * Parts;
    private const int Batch = 32, Parts = 2, HeldOutBatches = 16;
    private const int Strangers = 128;

    // The line-up alone is slow to find out what a frame shows outright, so the estimate is also fitted directly.
    private const float DirectWeight = 0.2f;

    private readonly SpecifiedModel model;
    private readonly Vision vision;
    private readonly FrameSample frames;

    private Pretraining(SpecifiedModel model, IEnumerable<Sequence> sequences)
    {
        this.model = model;
        vision = model.Vision!;
        frames = Usable(sequences);
        if (frames.Count == 0)
            throw new InputException("No training row has both a frame and all of its true states. Give some, or use --latent.");
    }

    public Team Team => Team.Alone;

    public int Jobs => Parts;

    /// <summary>
    /// Changes the model's encoder in place. The options give the iterations, seed, validation data and progress.
    /// </summary>
    public static TrainingResult Run(
        SpecifiedModel model, IReadOnlyList<Sequence> sequences, TrainingOptions options, Workers workers,
            CancellationToken cancellation)
    {
        foreach (Sequence sequence in sequences.Concat(options.Validation ?? []))
            model.Check(sequence);
        var objective = new Pretraining(model, sequences);
        FrameSample heldOut = objective.Usable(options.Validation ?? []);
        options = options with
        {
            Stage = "encoder",
            LearningRate = 0.004,
            ClipNorm = 5,
            ValidateEvery = Math.Max(1, options.Iterations / 10),
        };
        objective.vision.Landmarks?.Suit(objective.frames.Count);
        model.FreezeEncoder(false);
        TrainingResult result = Descent.Run(model.Parameters.Where(Encoder.Owns), objective,
            heldOut.Count == 0 ? null : () => objective.Validate(heldOut, workers), options, workers, cancellation);
        model.FreezeEncoder(model.Specification.Images!.Frozen);
        objective.frames.Calibrate(objective.vision.Encoder, workers);
        workers.Run(1, recording: false, (_, _) =>
            objective.vision.Lookalikes?.Remember(
                objective.StatesOf(objective.frames.Draw(Lookalikes.Remembered, new(options.Seed)))));
        return result;
    }

    public double Run(int iteration, int job, Tape tape)
    {
        Tensor loss = Loss(frames.Draw(Batch, tape.Random)) * (1f / Parts);
        tape.Backward(loss);
        return loss[0, 0];
    }

    private FrameSample Usable(IEnumerable<Sequence> sequences) => new([.. FrameSample.Of(sequences).Picks.Where(pick =>
        vision.Landmarks is null
            || (pick.Sequence.States?[pick.Step].Take(model.ReportedStates).Count(double.IsFinite) == model.ReportedStates))]);

    private double Validate(FrameSample heldOut, Workers workers)
    {
        frames.Calibrate(vision.Encoder, workers);
        double[] losses = new double[HeldOutBatches];
        workers.Run(losses.Length, recording: false, (index, tape) =>
        {
            tape.Random.Restart((ulong)index);
            losses[index] = Loss(heldOut.Draw(Batch, tape.Random))[0, 0];
        });
        return losses.Average();
    }

    private Tensor Loss(FrameSample batch)
    {
        Tensor features = vision.Encoder.Encode(batch, 0, Batch);
        if (vision.Landmarks is not { } landmarks)
            return vision.Encoder.ReconstructionLoss(features, batch, 0);

        // The line-up: the true states, a near miss of each at some scale, and states from anywhere.
        Tensor truths = StatesOf(batch), scales = (Tensor.Uniform(1, Batch) * -MathF.Log(10)).Exp() * 0.3f;
        Tensor reach =
            Tensor.Of(truths.Rows, 1, [.. Enumerable.Range(0, truths.Rows).Select(row => model.Angles.Contains(row) ? 3f : 1)]);
        Tensor misses = truths + Tensor.Normal(truths.Rows, Batch) * scales * reach;
        Tensor strangers = StatesOf(frames.Draw(Strangers, Tape.Current.Random));
        Tensor keys = landmarks.Keys(Tensor.Stack(truths.Transpose(), misses.Transpose(), strangers.Transpose()).Transpose());
        Sighting seen = landmarks.Read(features);
        Tensor query = seen.Query, trueKeys = keys.Gather([.. Enumerable.Range(0, Batch)]);
        Tensor lineUp = query.Transpose().Times(keys).LogSumExp().Sum() - (query * trueKeys).Sum();

        // The estimate is a likelihood, so it meets the truth through a standard normal prior.
        Tensor precision = seen.Precision + 1, error = query[..precision.Rows] / precision - trueKeys[..precision.Rows];
        return (lineUp + (error.Square() * precision - precision.Log()).Sum() * (0.5f * DirectWeight)) * (1f / Batch);
    }

    private Tensor StatesOf(FrameSample sample)
    {
        Tensor states = Tensor.Blank(model.ReportedStates, sample.Count);
        foreach ((int column, (Sequence sequence, int step)) in sample.Picks.Index())
        {
            for (int row = 0; row < states.Rows; row++)
                states.Value[row, column] = model.Units.States.ToModel(row, sequence.States![step][row]);
        }

        return states;
    }
}
