namespace Spindrift;

/// <summary>
/// Turns a Gaussian model into each method's. These are the tuned parts, which start as the identity on that model;
/// <see cref="PaperRecipe"/> has the paper's.
/// </summary>
internal record Recipe
{
    /// <summary>The width of every network.</summary>
    public int Hidden { get; init; } = 32;

    /// <summary>The blocks of each Real-NVP flow.</summary>
    public int Blocks { get; init; } = 1;

    /// <summary>Leaves the dynamics and measurement as given, so that methods differ only in their proposals.</summary>
    public bool FixedForm { get; init; }

    /// <summary>The share of particles that a tuned proposal draws from the dynamics anyway.</summary>
    public double Defensive { get; init; }

    /// <summary>The one that the learner uses.</summary>
    public static Recipe For(LearningOptions options) => new() { Hidden = options.Hidden ?? 32, Defensive = 0.25 };

    public ModelSpecification Apply(Method method, ModelSpecification gaussian)
    {
        ModelSpecification bootstrap = gaussian with
        {
            Method = method,
            Dynamics = FixedForm ? gaussian.Dynamics : NeuralDynamics(gaussian.Dynamics),
            Measurement = FixedForm ? gaussian.Measurement : NeuralMeasurement(gaussian.Measurement),
            Proposal = new() { Kind = "none" },
        };
        return method switch
        {
            Method.NfDpf => WithFlowProposal(WithFlowMeasurement(WithFlowDynamics(bootstrap))),
            Method.NfDpfD => WithFlowDynamics(bootstrap),
            Method.NfDpfP => WithFlowProposal(bootstrap),
            Method.NfDpfM => WithFlowMeasurement(bootstrap),
            Method.AesmcBootstrap => bootstrap,
            Method.Aesmc => bootstrap with { Proposal = GaussianProposal() },
            Method.Pfnet => bootstrap with
            {
                Dynamics = bootstrap.Dynamics with { Hidden = bootstrap.Dynamics.Layers ?? [Hidden] },
                Measurement = gaussian.Measurement with { Kind = "score", Hidden = [Hidden, Hidden], Sensors = null, Flows = [] },
            },
            Method.Pfrnn => bootstrap with
            {
                Memory = new(MemorySize, PerParticle: true),
                Dynamics = Remembering(bootstrap.Dynamics, "previous"),
                Proposal = GaussianProposal("memory"),
            },
            Method.DeepSsm => bootstrap with
            {
                Memory = new(MemorySize, PerParticle: false),
                Dynamics = Remembering(bootstrap.Dynamics),
                Measurement = Remembering(bootstrap.Measurement),
                Proposal = GaussianProposal("memory"),
            },
            _ when gaussian.IsLinearGaussian => gaussian with { Method = method, Proposal = new() },
            _ => throw new InputException(
                "The Kalman filter needs linear dynamics and a linear measurement. Use another --method."),
        };
    }

    protected int MemorySize => Math.Min(16, Hidden);

    protected virtual PartSpecification NeuralDynamics(PartSpecification part) => part with { Hidden = [Hidden, Hidden] };

    protected virtual PartSpecification NeuralMeasurement(PartSpecification part) => part with { Hidden = [Hidden, Hidden] };

    protected virtual PartSpecification FlowDynamics(PartSpecification part, int size) => part with { Flows = NoiseFlows(size) };

    protected virtual PartSpecification FlowMeasurement(PartSpecification part, int size) =>
        part with { Flows = NoiseFlows(size) };

    protected virtual ProposalSpecification FlowProposal(int size) => new()
    {
        Kind = "optimal",
        Flows = size > 1 ? [Sized("real-nvp")] : [Sized("spline"), Sized("affine")],
        Defensive = Defensive,
    };

    /// <summary>An affine map of Gaussian noise is still Gaussian: a network picks its mean and scale.</summary>
    protected virtual ProposalSpecification GaussianProposal(params string[] alsoGiven) => new()
    {
        Kind = "optimal",
        Flows = [Sized("affine") with { Given = ["previous", "action", "innovation", .. alsoGiven] }],
        Defensive = Defensive,
    };

    protected FlowSpecification Sized(string kind) => new(kind) { Hidden = Hidden, Blocks = kind == "real-nvp" ? Blocks : 1 };

    /// <summary>Any shape for each coordinate, then its tails, then dependence on the conditions and on the others.</summary>
    private FlowSpecification[] NoiseFlows(int size) =>
        [new("marginal-spline") { Given = [], Bins = 12 }, new("tails"), Sized(size > 1 ? "real-nvp" : "affine")];

    private ModelSpecification WithFlowDynamics(ModelSpecification model) =>
        FixedForm ? model : model with { Dynamics = FlowDynamics(model.Dynamics, model.States.Count) };

    private ModelSpecification WithFlowMeasurement(ModelSpecification model) =>
        FixedForm ? model : model with { Measurement = FlowMeasurement(model.Measurement, model.Observations.Count) };

    private ModelSpecification WithFlowProposal(ModelSpecification model) =>
        model with { Proposal = FlowProposal(model.States.Count) };

    private PartSpecification Remembering(PartSpecification part, params string[] alsoGiven) =>
        FixedForm ? part : part with { Flows = [.. part.Flows, Sized("affine") with { Given = ["memory", .. alsoGiven] }] };
}
