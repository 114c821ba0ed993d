namespace Spindrift;

/// <summary>
/// A flow that draws particles where the reading says that the state is, trained on the model's own simulations.
/// </summary>
internal sealed class Proposal : ICandidate
{
    public string Name => "a learned proposal";

    public double Margin => 0.005;

    public bool IsCostly => true;

    /// <summary>Trains a model's proposals by themselves, since a defensive share would hide their mistakes.</summary>
    public static void Train(SpecifiedModel model, Fitter fitter)
    {
        ModelSpecification given = model.Specification;
        SpecifiedModel undefended =
            fitter.Build(given with { Proposal = given.Proposal with { Defensive = 0 } }, model.Units).Adopt(model);
        RowFit.Proposals(undefended, fitter, 1500);
        model.Adopt(undefended);
    }

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        SpecifiedModel tuned = fit.Tuned();
        ModelSpecification given = tuned.Specification;
        ProposalSpecification proposal = Recipe.For(fitter.Options).Apply(fitter.Options.Method ?? Method.NfDpf, given).Proposal;
        // Memories come only from filtering, so a recurrent method's proposal waits for end-to-end training. And a proposal
        // that was trained on single readings is too sure where their errors last.
        if (tuned.PrefersGaussian || proposal.Flows is []
            || given is not { Memory: null, Persistence: 1, Dynamics.IsDrawn: false })
            return null;
        SpecifiedModel guided = fitter.Build(given with { Proposal = proposal }, tuned.Units).Adopt(tuned);
        Train(guided, fit.WithHiddenStates(fitter));
        return fit with { Model = guided, Tuning = Tuning.None };
    }
}
