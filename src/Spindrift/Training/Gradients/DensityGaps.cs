namespace Spindrift;

/// <summary>Finds the parameters that move a draw without showing in its density. The score form is blind to them.</summary>
internal sealed class DensityGaps
{
    private const int Draws = 64;

    private readonly StateSpaceModel model;

    public DensityGaps(StateSpaceModel model)
    {
        this.model = model;
        using Tape.Scope scope = new Tape().Activate();
        Visit usual = Visit.AtZero(model.Units, step: 1);
        Array.Fill(usual.Action, 1);
        Inspect(model.Initial, usual with { Step = 0 });
        foreach (Visit visit in model.Visits.Where(visit => visit.Step > 0).Prepend(usual))
            Inspect(model.Dynamics.Moving, visit);
    }

    public HashSet<Parameter> Parameters { get; } = [];

    /// <summary>Those in noiseless rows beside random ones. If these are discrete, the path form misses something too.</summary>
    public HashSet<Parameter> InNoiselessRows { get; } = [];

    private void Inspect(Distribution part, Visit visit)
    {
        Tape tape = Tape.Current;
        tape.Reset();
        Conditions given = visit.Before(model) with { Particles = Draws };
        if (visit.Step > 0)
            given = given with { Previous = model.Initial.Sample(given with { Step = 0 }).Detach() };
        tape.DrawScore = 0f;
        Tensor drawn = part.Sample(given), discrete = tape.DrawScore;
        tape.DrawScore = null;
        if (!part.HasDensity || DrawsInDensity(part, drawn, given))
        {
            Parameters.UnionWith(Reached(drawn.Sum() + discrete.Sum()).Where(tape.HasGradient));
            return;
        }

        Tensor isNoiseless = 1f - Tensor.Less(0f, (drawn - part.Sample(given)).Abs().SumColumns()).Detach();
        Parameter[] found = [.. Reached((drawn * isNoiseless * Tensor.Normal(drawn.Rows, drawn.Columns)).Sum())
            .Where(parameter => tape.GradientOf(parameter).Any(slope => Math.Abs(slope) > 0))];
        Parameters.UnionWith(found);
        if (!model.IsSpecified && part is not Gaussian && isNoiseless.Sum()[0, 0] < drawn.Rows)
            InNoiselessRows.UnionWith(found);
    }

    /// <summary>A mean with random numbers of its own gives a different density at each call, and none is the draw's.</summary>
    private static bool DrawsInDensity(Distribution part, Tensor drawn, Conditions given) =>
        !part.LogDensity(drawn, given).Values().SequenceEqual(part.LogDensity(drawn, given).Values());

    private static IReadOnlyList<Parameter> Reached(Tensor total)
    {
        Tape.Current.Backward(total);
        return Tape.Current.Parameters;
    }
}
