using Spindrift.Equations;

namespace Spindrift;

/// <summary>What a specification with equations may say, beyond the equations themselves.</summary>
internal static class EquationRules
{
    public static void Check(ModelSpecification model)
    {
        foreach ((string name, PartSpecification part) in SpecificationRules.Parts(model))
        {
            if (Problem(name, part, model) is { } problem)
                throw new InputException(problem);
        }

        if (model is { Parameters.Count: > 0, HasEquations: false })
            throw new InputException("[parameters] is for equations, and no part has any. Remove it.");
        if (model.Dynamics.IsDrawn && model.Proposal is not { Kind: "auto" or "none", Flows: [] })
            throw new InputException("Dynamics that draw are their own proposal. Remove [proposal] and --method, or the draws.");
        if (!model.HasEquations)
            return;
        var equations = new ModelEquations(model);
        CheckNetworks("dynamics", model.Dynamics, equations.Dynamics);
        CheckNetworks("measurement", model.Measurement, equations.Measurement);
    }

    private static void CheckNetworks(string name, PartSpecification part, PartEquations? equations)
    {
        if (part is { IsDrawn: true, HasNetworks: true } && equations!.Deviations is null)
            throw new InputException($"A network or flow needs each result of {name} to be = or ~ normal. Remove it.");
    }

    private static string? Problem(string name, PartSpecification part, ModelSpecification model) => part switch
    {
        { Kind: "equations", Equations: null } => $"{name}.equations is not given. Give the lines between \"\"\" marks.",
        { Equations: null } => null,
        { Kind: not "equations" } => $"{name}.equations means nothing to kind {part.Kind}. Give kind = \"equations\".",
        _ when model.Images is not null => "Equations cannot be used with [images]. Remove one of them.",
        not { Covariance: null, Learn: [], Flows: [] } when name == "initial" =>
            "Initial equations have no noise but their draws. Remove initial's covariance, learn and flow.",
        { IsDrawn: true } and not { Covariance: null, Learn: [] } =>
            $"A part that draws has no other noise. Remove {name}'s covariance and learn, or write = for ~.",
        _ => null,
    };
}
