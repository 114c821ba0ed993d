namespace Spindrift;

/// <summary>Learning with few true states or none: the most likely linear-Gaussian model, then the method's parts end to end.</summary>
internal sealed class LatentSearch(Workshop workshop, ModelSpecification names, LearningOptions options) : Search(workshop, names, options)
{
    public override void Run()
    {
        (ModelSpecification start, Units units) = ImputedStart();
        Best = Baseline = Build(start with
        {
            Method = Method.Kalman,
            Dynamics = start.Dynamics with { Inputs = null },
            Measurement = start.Measurement with { Inputs = null },
        }, units);
        Workshop.FitExactly(Baseline);
        if (Options.Method == Method.Kalman)
            return;

        ModelSpecification fitted = Baseline.Describe();
        SpecifiedModel model = Build(Recipe.Apply(Options.Method ?? Method.NfDpf, fitted with
        {
            Dynamics = fitted.Dynamics with { Inputs = start.Dynamics.Inputs },
            Measurement = fitted.Measurement with { Inputs = start.Measurement.Inputs },
        }), units);
        try
        {
            Workshop.FitEndToEnd(model, LossFor(model), learningRate: 0.01, usualIterations: 500, () => HeldOut.Score(model));
        }
        finally
        {
            Settle(model);
        }
    }
}
