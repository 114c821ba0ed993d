namespace Spindrift;

/// <summary>Builds a specification's proposals, for step 0 and for the steps after.</summary>
internal sealed class Proposals
{
    private readonly ProposalSpecification specification;
    private readonly Part measurement;
    private readonly StateFeatures inputs;
    private readonly Landmarks? landmarks;
    private readonly string kind;
    private readonly float persistence;

    public Proposals(ModelSpecification model, Part initial, Part dynamics, Part measurement, Landmarks? landmarks)
    {
        this.landmarks = landmarks;
        this.measurement = measurement;
        specification = model.Proposal;
        inputs = new(model, model.Dynamics.Inputs);
        persistence = (float)model.Persistence;
        kind = KindOf(model);
        if (kind == "none")
            return;

        // The paper has one flow of the observation for every step, the first included.
        if (kind == "dynamics" && specification.Flows.All(flow => flow is { OnState: true, Given: ["observation"] }))
        {
            Flow? shared = new FlowBuilder(inputs, []).OnState("proposal", specification.Flows);
            Later = Defended(shared is null ? dynamics.Frame! : dynamics.Frame!.Through(shared), dynamics);
            if (shared is not null && initial.Distribution is not PointMass)
                First = Defended(initial.Distribution.Through(shared), initial);
            return;
        }

        Later = kind == "initial" ? null : Build("proposal", dynamics.Frame!, dynamics, isFirstStep: false);
        Gaussian? start = initial.Frame ?? (initial.Distribution as Uniform)?.MatchedGaussian(model.StateAngles);
        First = start is null ? null : Build("initial_proposal", start, initial, isFirstStep: true);
    }

    public Distribution? First { get; }

    public Distribution? Later { get; }

    private static string KindOf(ModelSpecification model)
    {
        if (model.Dynamics.IsDrawn)
            return "none";
        if (model.Proposal.Kind != "auto")
            return model.Proposal.Kind;
        if (model.Measurement.IsLinearGaussian && model.Dynamics.Flows.Count == 0)
            return "optimal";
        return model.Proposal.Flows.Count > 0 ? "dynamics" : "none";
    }

    /// <summary>The readings' slope at the middle of the predicted cloud, across one step's noise.</summary>
    private static Tensor SlopeAtCentre(Gaussian prior, Gaussian measurement, Conditions given)
    {
        Tensor means = prior.Mean(given).Detach();
        // In a batch of rows, each has an action and a time of its own. The first row's stand for all.
        if (given.Clocks is [var clock, ..])
        {
            Tensor action = given.Action.Rows == 0 ? given.Action : given.Action.Gather(0);
            given = given with { Clocks = null, Time = clock.Time, Action = action };
        }

        Tensor centre = prior.Angles.Mean(means, Tensor.Filled(1, means.Columns, 1f / means.Columns));
        Tensor lengths = prior.Factor(given).Covariance.Diagonal().Detach().Sqrt() + 1e-3f;
        Tensor steps = Tensor.Identity(prior.Dimension) * lengths;
        Tensor above = measurement.Mean(given with { State = centre + steps });
        return (measurement.Residual(above, given with { State = centre - steps }) / (2f * lengths.Transpose())).Detach();
    }

    private Distribution Build(string name, Gaussian prior, Part target, bool isFirstStep)
    {
        LocallyOptimal? optimal = measurement is not { Frame: not null, Covariance: not null } ? null
            : new(prior, measurement.Frame, () => measurement.Linear.Matrix, isFirstStep ? 1 : persistence)
            {
                Slope = measurement.Equations is null ? null : given => SlopeAtCentre(prior, measurement.Frame, given),
            };
        // The inverse hyperbolic sine keeps an outlier from saturating the networks.
        Func<Conditions, Tensor>? innovation = optimal is null ? null
            : given => (measurement.Covariance!.Factor.Whiten(optimal.Innovation(given)) * 0.5f).Asinh();
        SightedUpdate? sighted = landmarks is null ? null : new(prior, landmarks);
        if (sighted is not null)
            innovation = sighted.Innovation;

        bool isExact = kind != "dynamics" && sighted is null && target.Distribution == prior && specification.Flows.Count == 0;
        if (isExact && optimal is not null)
            return Defended(optimal, target);

        Gaussian frame = kind == "dynamics" ? prior : sighted?.Proposal ?? optimal?.Proposal ?? prior;
        var builder = new FlowBuilder(inputs, ["previous", "action", "innovation"], innovation, isFirstStep);
        return Defended(builder.Around(frame, name, specification.Flows), target);
    }

    private Distribution Defended(Distribution proposal, Part target) =>
        specification.Defensive > 0
            ? new Mixture(proposal, target.Distribution, (float)specification.Defensive) { RareIsPrior = true }
            : proposal;
}
