namespace Spindrift;

/// <summary>The paper's parts: flows move the state itself, start from small weights, and see the raw observation.</summary>
internal sealed record PaperRecipe : Recipe
{
    private const double InitialSd = 0.01;

    public PaperRecipe() => (Hidden, Blocks) = (8, 2);

    /// <summary>The authors' couplings: a network of two layers for the scales, and another for the shifts.</summary>
    public bool HasAuthorsNetworks { get; init; } = true;

    protected override PartSpecification NeuralDynamics(PartSpecification part) => part;

    protected override PartSpecification FlowDynamics(PartSpecification part, int size) =>
        part with { Flows = [OfState(size, [])] };

    protected override PartSpecification NeuralMeasurement(PartSpecification part) => part with { Hidden = [16, 32] };

    protected override PartSpecification FlowMeasurement(PartSpecification part, int size) => part with
    {
        Hidden = null,
        Flows = [Couplings(size, "affine") with { Given = ["state"], Embedding = [16, 32] }],
    };

    protected override ProposalSpecification FlowProposal(int size) =>
        new() { Kind = "dynamics", Flows = [OfState(size, ["observation"])] };

    protected override ProposalSpecification GaussianProposal(params string[] alsoGiven) => new()
    {
        Kind = "dynamics",
        Flows = [Sized("affine") with { Given = ["previous", "observation", .. alsoGiven], InitialSd = InitialSd }],
    };

    private FlowSpecification OfState(int size, string[] given) =>
        Couplings(size, "planar") with { Given = given, OnState = true };

    private FlowSpecification Couplings(int size, string kindForOneRow) => size == 1
        ? Sized(kindForOneRow) with { InitialSd = InitialSd }
        : Sized("real-nvp") with { InitialSd = InitialSd, Layers = HasAuthorsNetworks ? 2 : 1, Separate = HasAuthorsNetworks };
}
