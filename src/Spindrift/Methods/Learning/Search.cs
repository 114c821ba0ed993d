using MathNet.Numerics.LinearAlgebra;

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

    /// <summary>What the user should know of how the search went.</summary>
    public virtual IEnumerable<string> Warnings => [];

    /// <summary>A sentence for the summary, if there is more to say than what was chosen.</summary>
    public virtual string Remark => "";

    protected Workshop Workshop => workshop;

    protected ModelSpecification Names => names;

    protected LearningOptions Options => options;

    protected Recipe Recipe { get; } = new() { Hidden = options.Hidden ?? 32, Defensive = 0.25 };

    /// <summary>Whether the user left the choice of method to the data.</summary>
    protected bool MayFallBack => options.Method is null;

    protected bool IsScarce => IsTooLittle(workshop.Whole);

    /// <summary>Whether the linear-Gaussian start is the end too.</summary>
    protected bool StaysLinear => options.Method == Method.Kalman || (MayFallBack && IsScarce);

    public abstract void Run();

    /// <summary>The figures that the summary gives for the best model.</summary>
    public virtual Accuracy MeasureBest() => HeldOut.Measure(Best);

    /// <summary>With so few steps, no gain over a linear model can be told from luck.</summary>
    public static bool IsTooLittle(Corpus data) => data.Steps < 200;

    public static Search For(Workshop workshop, ModelSpecification names, LearningOptions options) =>
        names.Images is not null ? new ImageSearch(workshop, names, options)
        : names.HasEquations ? new EquationSearch(workshop, names, options)
        : options.Specification is not null ? new SpecifiedSearch(workshop, names, options)
        : HasTransitions(workshop.Training, names) ? new SupervisedSearch(workshop, names, options)
        : new LatentSearch(workshop, names, options);

    /// <summary>Whether true states follow one another often enough to fit the dynamics directly.</summary>
    public static bool HasTransitions(Corpus corpus, ModelSpecification model)
    {
        int transitions = KnownRows.Transitions(corpus).Count;
        int coefficients = model.States.Count + model.Columns.Actions.Count + 1;
        return transitions >= 2 * coefficients && (transitions >= 1000 || transitions >= corpus.Steps / 3);
    }

    protected SpecifiedModel Build(ModelSpecification specification, Units units) =>
        SpecifiedModel.Build(specification, units, options.Seed);

    protected SpecifiedModel WithProposal(SpecifiedModel model, ProposalSpecification proposal) =>
        Build(model.Specification with { Proposal = proposal }, model.Units).Adopt(model);

    /// <summary>Trains a model's proposals by themselves, since a defensive share would hide their mistakes.</summary>
    protected void FitProposals(SpecifiedModel model)
    {
        SpecifiedModel undefended = WithProposal(model, model.Specification.Proposal with { Defensive = 0 });
        workshop.FitProposals(undefended, 1500);
        model.Adopt(undefended);
    }

    /// <summary>A linear-Gaussian start by least squares, and its units.</summary>
    protected (ModelSpecification Start, Units Units) LinearStart()
    {
        if (!HasTransitions(workshop.Training, names))
            return ImputedStart();
        Units units = Survey.UnitsOf(workshop.Training, names);
        return (new LinearStart(workshop.Training, workshop.HeldOut, names, units).Fit(), units);
    }

    /// <summary>The linear-Gaussian start from stand-in states, and the units that they suggest.</summary>
    protected (ModelSpecification Start, Units Units) ImputedStart()
    {
        var imputation = new Imputation(workshop.Training, names);
        (Corpus training, Corpus heldOut) = (workshop.Training.Map(imputation.Fill), workshop.HeldOut.Map(imputation.Fill));
        Units units = Survey.UnitsOf(training, names);
        ModelSpecification start = new LinearStart(training, heldOut, names, units).Fit();

        // The stand-ins were made from the observations, so they fit them, and each other, far too well.
        double[] steps = Survey.ScalingOf(training, names.Observations.Count, run => Survey.Changes(run.Observations)).Scales;
        Matrix<double> process = start.Dynamics.Covariance!.MapIndexed((i, j, value) => i == j ? value : value / 2);
        Matrix<double> noise = start.Measurement.Covariance!.MapIndexed(
            (i, j, value) => i == j ? value + 0.1 * steps[i] * steps[i] : value, Zeros.Include);
        return (start with
        {
            Dynamics = start.Dynamics with { Covariance = process },
            Measurement = start.Measurement with { Covariance = noise },
        }, units);
    }

    /// <summary>The ELBO where the model has one, and the true states' likelihood where the data has any.</summary>
    protected Loss LossFor(SpecifiedModel model) =>
        !workshop.Training.HasStates() ? Loss.Elbo
        : model.Measurement.IsNormalised ? Loss.Elbo + Loss.StateLikelihood
        : Loss.StateLikelihood;

    /// <summary>A linear model without the growth that noise can put into a fit, unless the data calls for it.</summary>
    protected SpecifiedModel Stabilised(SpecifiedModel linear)
    {
        ModelSpecification now = linear.Describe();
        if (!(Stability.Radius(now.Dynamics.Matrix!) > 1 + 1e-6))
            return linear;
        SpecifiedModel stable =
            Build(now with { Dynamics = Stability.Stabilised(now.Dynamics, linear.Units.States) }, linear.Units);
        return Score(stable) < Score(linear) + 4 * Margin ? stable : linear;
    }

    /// <summary>Keeps the candidate, unless the baseline may and does validate as well.</summary>
    protected void Settle(SpecifiedModel candidate) =>
        Best = MayFallBack && !(Score(candidate) < Score(Baseline!) - Margin) ? Baseline! : candidate;

    protected virtual double Score(SpecifiedModel model) => HeldOut.Score(model);
}
