using System.Numerics;
using Spindrift.Equations;

namespace Spindrift;

/// <summary>
/// The direction of a vehicle that is driven and steered by the actions, where no column has it. It is hidden as its cosine and
/// sine: given the actions those move linearly, so the Gaussian filter finds them from any start.
/// </summary>
internal sealed class Heading : ICandidate
{
    public string Name => "a hidden heading";

    public double Margin => 0.02;

    public FittedModel? Enrich(FittedModel fit, Fitter fitter)
    {
        if (fit.Draft is not { Columns.Actions.Count: > 0 } draft || draft.Columns.States.Any(draft.IsRotation)
            || draft.Columns.States.Where(draft.Wanders).ToArray() is not [var x, var y, ..])
        {
            return null;
        }

        var course = new CourseEstimate(draft, x, y);
        if (course.Steering is not { } steering)
            return null;
        string cos = draft.NameFor("heading", "cos"), sin = draft.NameFor("heading", "sin");
        string turn = draft.NameFor("heading", "turn");
        HiddenState Part(string name, Func<Complex, double> of) => new(name, run => [.. course.Directions(run).Select(of)]);
        Equation Turned(string form) => new(form) { IsFinal = true, Variance = steering.Variance };
        Draft wider = draft.WithLocal(turn, steering)
            .With(Part(cos, unit => unit.Real), Turned($"{cos} * cos({turn}) - {sin} * sin({turn})"))
            .With(Part(sin, unit => unit.Imaginary), Turned($"{sin} * cos({turn}) + {cos} * sin({turn})"));
        return fit.With(SparseTerms.Improved(wider, Role.Dynamics));
    }
}
