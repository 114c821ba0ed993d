namespace Spindrift;

/// <summary>One way of arriving at a model. At any moment it holds the best one so far, in case it is cancelled.</summary>
internal abstract class Search(Workshop workshop, ModelSpecification names, LearningOptions options)
{
    /// <summary>The margin by which a more complex model must validate better.</summary>
    protected const double Margin = 0.005;

    /// <summary>The best model so far.</summary>
    public SpecifiedModel Best { get; protected set; } = null!;

    /// <summary>The linear-Gaussian model that the best is compared with, where the search has one.</summary>
    public SpecifiedModel? Baseline { get; protected set; }

    public Judge HeldOut => field ??= new(workshop.HeldOut, options.Window, workshop.Workers, options.Seed);

    protected Workshop Workshop => workshop;

    protected ModelSpecification Names => names;

    protected LearningOptions Options => options;

    protected Recipe Recipe { get; } = new() { Hidden = options.Hidden ?? 32, Defensive = 0.25 };

    /// <summary>Whether the user left the choice of method to the data.</summary>
    protected bool MayFallBack => options.Method is null;

    public abstract void Run();

    public static Search For(Workshop workshop, ModelSpecification names, LearningOptions options) =>
        names.Images is not null ? new ImageSearch(workshop, names, options)
        : options.Specification is not null ? new SpecifiedSearch(workshop, names, options)
        : HasTransitions(workshop.Training, names) ? new SupervisedSearch(workshop, names, options)
        : new LatentSearch(workshop, names, options);

    /// <summary>Whether true states follow one another often enough to fit the dynamics directly.</summary>
    public static bool HasTransitions(Corpus corpus, ModelSpecification model)
    {
        int transitions = KnownRows.Transitions(corpus).Count;
        return transitions >= 2 * (model.States.Count + model.Columns.Actions.Count + 1) && (transitions >= 1000 || transitions >= corpus.Steps / 3);
    }

    protected SpecifiedModel Build(ModelSpecification specification, Units units) => SpecifiedModel.Build(specification, units, options.Seed);

    /// <summary>The linear-Gaussian start from stand-in states, and the units that they suggest.</summary>
    protected (ModelSpecification Start, Units Units) ImputedStart()
    {
        var imputation = new Imputation(workshop.Training, names);
        (Corpus training, Corpus heldOut) = (workshop.Training.Map(imputation.Fill), workshop.HeldOut.Map(imputation.Fill));
        Units units = Survey.UnitsOf(training, names);
        ModelSpecification start = new LinearStart(training, heldOut, names, units).Fit();

        // The stand-ins were made from the observations, so they fit them, and each other, far too well.
        Scaling steps = Survey.ScalingOf(training, names.Observations.Count, sequence =>
            sequence.Observations.Zip(sequence.Observations.Skip(1), (before, after) => after.Zip(before, (to, from) => to - from).ToArray()));
        return (start with
        {
            Dynamics = start.Dynamics with { Covariance = start.Dynamics.Covariance!.MapIndexed((i, j, value) => i == j ? value : value / 2) },
            Measurement = start.Measurement with
            {
                Covariance = start.Measurement.Covariance!.MapIndexed(
                    (i, j, value) => i == j ? value + 0.1 * steps.Scales[i] * steps.Scales[i] : value, MathNet.Numerics.LinearAlgebra.Zeros.Include),
            },
        }, units);
    }

    /// <summary>The ELBO where the model has one, and the true states' likelihood where the data has any.</summary>
    protected Loss LossFor(SpecifiedModel model)
    {
        bool hasStates = workshop.Training.Total(sequence => sequence.HasStates ? 1 : 0) > 0;
        return !hasStates ? Loss.Elbo : model.Measurement.IsNormalised ? Loss.Elbo + Loss.StateLikelihood : Loss.StateLikelihood;
    }

    /// <summary>Keeps the candidate, unless the baseline may and does validate as well.</summary>
    protected void Settle(SpecifiedModel candidate) =>
        Best = MayFallBack && !(Score(candidate) < Score(Baseline!) - Margin) ? Baseline! : candidate;

    protected virtual double Score(SpecifiedModel model) => HeldOut.Score(model);
}
