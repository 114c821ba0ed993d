namespace Spindrift;

/// <summary>One way of arriving at a model. At any moment it holds the best one so far, in case it is cancelled.</summary>
internal abstract class Search(Fitter fitter, ModelSpecification names)
{
    /// <summary>The best model so far.</summary>
    public SpecifiedModel Best { get; protected set; } = null!;

    /// <summary>The rows that validated it; all of the data where none could be spared.</summary>
    public virtual Corpus HeldOut => Fitter.HeldOut;

    /// <summary>Those rows after the ones that lead up to them.</summary>
    public virtual Continuation Continuation => Continuation.Cold(HeldOut);

    /// <summary>That model as it was before it was given those rows too.</summary>
    public virtual SpecifiedModel Validated => Best;

    /// <summary>What the user should know of how the search went.</summary>
    public virtual IEnumerable<string> Warnings => [];

    /// <summary>A sentence for the summary, if there is more to say than what was chosen.</summary>
    public virtual string Remark => "";

    protected Fitter Fitter { get; set; } = fitter;

    protected ModelSpecification Names => names;

    protected LearningOptions Options => Fitter.Options;

    public static Search For(Fitter fitter, ModelSpecification names) =>
        names.Images is not null ? new ImageSearch(fitter, names)
        : names.HasEquations ? new EquationSearch(fitter, names)
        : fitter.Options.Specification is not null ? new SpecifiedSearch(fitter, names)
        : new CandidateSearch(fitter, names);

    public abstract void Run();

    /// <summary>Trains the locator that a specification asks for. Returns false if the data cannot.</summary>
    public bool AddLocator(LocatorSpecification wanted)
    {
        SpecifiedModel plain = Best, untrained = Fitter.Build(plain.Specification with { Locator = wanted }, plain.Units);
        Best = LocatorFit.Run(untrained.Adopt(plain), Fitter with { Whole = Fitter.Training });
        Best.Errors = plain.Errors;
        return Best.Locator is not null;
    }

    /// <summary>The figures that the user is given.</summary>
    public virtual ValidationResult Validate() =>
        new(Fitter.ScorerOf(HeldOut).Cold(Best).All, IsHeldOut: !ReferenceEquals(Fitter.Training, HeldOut));
}
