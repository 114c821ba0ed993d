namespace Spindrift;

/// <summary>Maximum likelihood of a locator's noise, on its networks' errors on rows that they have not seen.</summary>
internal sealed class ErrorObjective : IObjective
{
    private const int UsualIterations = 300, Batch = 256;

    /// <summary>Errors last for many rows, so there are far fewer of them to learn from than it seems.</summary>
    private const float WeightDecay = 20;

    /// <summary>The share of the windows that show how much worse the estimates are without some sensors.</summary>
    private const double OutageShare = 0.25;

    private readonly LocatorNoise noise;
    private readonly Example[] examples;

    // For each state, its errors where the truth is known.
    private readonly float[][] knownErrors;

    /// <summary>Measures the errors, and starts the noise at their size.</summary>
    public ErrorObjective(StateSpaceModel model, LocatorData data, Team team, double effort, Workers workers)
    {
        (noise, Team) = (model.Locator!.Noise, team);
        var folds = new Example[model.Locator.Members.Length][];
        workers.Run(folds.Length, recording: false, (fold, tape) =>
        {
            tape.Random.Restart((ulong)fold);
            var batch = new WindowBatch(model.Locator, data.Cover(fold));
            batch.DrawOutages(OutageShare, tape.Random);
            folds[fold] = [.. Measure(model, batch, fold)];
        });
        examples = [.. folds.SelectMany(fold => fold)];
        knownErrors = [.. Enumerable.Range(0, model.ReportedStates).Select(state =>
            examples.Select(example => example.Errors[state]).Where(float.IsFinite).DefaultIfEmpty(1).ToArray())];
        noise.Typical.Set([.. knownErrors.Select(errors => MathF.Sqrt(errors.Average(error => error * error)) + 1e-7f)]);
        Iterations = (int)Math.Ceiling(effort * UsualIterations * Math.Min(1, 32.0 / model.ReportedStates));
    }

    public Team Team { get; }

    public int Jobs => 1;

    public int Iterations { get; }

    public double Run(int iteration, int job, Tape tape)
    {
        Tensor context = Tensor.Blank(examples[0].Context.Length, Batch), errors = Tensor.Blank(knownErrors.Length, Batch);
        for (int column = 0; column < Batch; column++)
        {
            Example example = examples[tape.Random.NextIndex(examples.Length)];
            for (int row = 0; row < context.Rows; row++)
                context.Value[row, column] = example.Context[row];
            // A state that is not known on this row borrows its error from another.
            foreach ((int state, float error) in example.Errors.Index())
            {
                errors.Value[state, column] =
                    float.IsFinite(error) ? error : knownErrors[state][tape.Random.NextIndex(knownErrors[state].Length)];
            }
        }

        // A little noise keeps errors that are exactly zero, or tied to each other, from driving the density to infinity.
        errors += Tensor.Normal(errors.Rows, Batch) * noise.Typical.Tensor.Detach() * 0.05f;
        Tensor loss = -noise.LogDensity(errors, context).Mean();
        foreach (Parameter weights in noise.Parameters.Where(parameter => parameter is { IsWeight: true, Columns: > 1 }))
            loss += weights.Tensor.Square().Sum() * (WeightDecay / examples.Length);
        tape.Backward(loss);
        return loss[0, 0];
    }

    private static IEnumerable<Example> Measure(StateSpaceModel model, WindowBatch batch, int fold)
    {
        Locator locator = model.Locator!;
        double[] estimate = new double[model.ReportedStates];
        foreach ((int step, Tensor recent, Tensor outputs) in batch.Run(locator.Members[fold]))
        {
            float[][] contexts = [.. locator.Context(outputs, recent).Transpose().ToArray().Chunk(locator.ContextSize)];
            for (int column = 0; column < batch.Columns; column++)
            {
                if (batch[step, column] is not { } row || row.Fold != fold)
                    continue;
                locator.Recover(outputs, column, estimate);
                yield return new(
                    contexts[column], [.. estimate.Select((_, state) => (float)model.Angles.Offset(state, row.State, estimate))]);
            }
        }
    }

    private sealed record Example(float[] Context, float[] Errors);
}
