using Spindrift.Equations;

namespace Spindrift;

/// <summary>A few products of states, sines and cosines, and actions, in one part.</summary>
/// <param name="role">The part.</param>
/// <param name="bends">Whether they may also bend at knots, which makes curves of any shape.</param>
internal sealed class SparseTerms(Role role, bool bends) : ICandidate
{
    /// <summary>The share of its noise that some equation must lose, for the filter to be worth running.</summary>
    private const double LeastGain = 0.03;

    public string Name => $"{(bends ? "curves" : "products")} in the {role.Name()}";

    public double Margin => bends ? 0.02 : 0.01;

    /// <summary>The draft with each equation of a part fitted anew where that explains more; null if none does.</summary>
    public static Draft? Improved(Draft draft, Role role, bool bends)
    {
        var fit = new TermFit(draft, role);
        Draft refitted = fit.Refitted([.. fit.Features.Smooth(), .. bends ? fit.Features.Hinges() : []], mostDegree: 3);
        string[] better = [.. draft.Outputs(role).Where(output =>
            refitted.Part(role)[output].Variance < (1 - LeastGain) * draft.Part(role)[output].Variance)];
        return better is []
            ? null
            : better.Aggregate(draft, (result, output) => result.With(role, output, refitted.Part(role)[output]));
    }

    /// <summary>The same for a draft that has gained hidden states, in the form that the part already has.</summary>
    public static Draft? Improved(Draft draft, Role role) => Improved(
        draft, role, bends: draft.Part(role).Values.Any(equation => equation.Terms.Any(each => each.Term.Hinges > 0)));

    public FittedModel? Enrich(FittedModel fit, Fitter fitter) =>
        fit.Draft is { } draft ? fit.With(Improved(draft, role, bends)) : null;
}
