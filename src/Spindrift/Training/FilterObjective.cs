namespace Spindrift;

/// <summary>End-to-end training: the loss of a run of the particle filter, differentiated through all of it.</summary>
internal sealed class FilterObjective(StateSpaceModel model, Corpus corpus, TrainingOptions options)
    : WindowObjective(corpus, options)
{
    private readonly ParticleFilter filter = new(model, options.Filtering);
    private readonly StateLosses stateLosses = new(model, options.ScoredStates);
    private long unconverged;

    public long UnconvergedTransports => unconverged;

    protected override double Evaluate(Sequence window, int firstStep, float weight, Tape tape)
    {
        CloudStore? carried = window.Length > Options.Truncation ? new(model.Angles) : null;
        double total = 0;
        for (int start = 0; start < window.Length; start += Options.Truncation)
        {
            tape.Rewind();
            Cloud? cloud = carried?.Cloud;
            Sequence segment = window.Slice(start, Math.Min(Options.Truncation, window.Length - start));
            (Tensor loss, double logUnits) = Run(segment, firstStep + start, ref cloud);
            tape.Backward(loss * weight);
            total += (loss[0, 0] - Options.Loss.ElboWeight * logUnits) * weight;
            carried?.Keep(cloud);
        }

        return total;
    }

    /// <summary>The loss summed over a segment's steps, and what turns its log-likelihood into the user's units.</summary>
    private (Tensor Loss, double LogUnits) Run(Sequence segment, int firstStep, ref Cloud? cloud)
    {
        Loss mix = Options.Loss;
        Tensor? features = segment.IsEncoded ? null : model.Encoder?.Encode(segment.Frames!, 0, segment.Length);
        Tensor logLikelihood = 0f, squaredError = 0f, stateLogDensity = 0f;
        int labelled = 0;
        double logUnits = 0;
        for (int step = 0; step < segment.Length; step++)
        {
            StepInput input = StepInput.Read(segment, step, model, firstStep);
            if (features is not null && segment.Frames!.Has(step))
                input = input.WithFeatures(features.Gather(step), model.Units.Observations);
            double[]? truth = segment.States?[step] is { } row && row.AsSpan().ContainsAnyExcept(double.NaN) ? row : null;
            if (cloud is null && Options.StartFromTruth && truth is not null)
                input = input with { Start = StepInput.Read(truth, model.Units.States) };

            (Cloud next, _, Tensor increment) = filter.Step(cloud, input);
            cloud = next;
            logLikelihood += increment;
            logUnits += input.LogUnits;
            if (next.IsInexact)
                Interlocked.Increment(ref unconverged);
            if (!mix.NeedsStates || truth is null || input.Start is not null)
                continue;
            labelled++;
            if (mix.RmseWeight != 0)
                squaredError += stateLosses.SquaredError(next, truth);
            if (mix.StateWeight != 0)
                stateLogDensity += stateLosses.LogDensity(next, truth);
        }

        Tensor loss = mix.ElboWeight == 0 ? 0f : logLikelihood * -mix.ElboWeight;
        if (labelled > 0)
        {
            Tensor rmse = (squaredError * (1f / labelled) + 1e-20f).Sqrt();
            loss += (rmse * mix.RmseWeight - stateLogDensity * (mix.StateWeight / labelled)) * segment.Length;
        }

        if (features is not null && mix.ReconstructionWeight != 0)
            loss += model.Encoder!.ReconstructionLoss(features, segment.Frames!, 0) * (mix.ReconstructionWeight * segment.Length);
        return (loss, logUnits);
    }
}
