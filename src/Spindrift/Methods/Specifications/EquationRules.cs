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
        if (model.HasEquations)
            _ = new ModelEquations(model);
    }

    private static string? Problem(string name, PartSpecification part, ModelSpecification model) => part switch
    {
        { Kind: "equations", Equations: null } => $"{name}.equations is not given. Give the lines between \"\"\" marks.",
        { Equations: null } => null,
        { Kind: not "equations" } => $"{name}.equations means nothing to kind {part.Kind}. Give kind = \"equations\".",
        _ when model.Images is not null => "Equations cannot be used with [images]. Remove one of them.",
        { IsDrawn: true } and not { Covariance: null, Hidden: null, Flows: [], Learn: [], Sensors: null } =>
            $"{(name == "initial" ? "Initial equations have" : "A part that draws has")} no other noise and no network. "
            + $"Remove {name}'s covariance, learn, hidden, flow and sensors{(name == "initial" ? "" : ", or write = for ~")}.",
        _ => null,
    };
}
