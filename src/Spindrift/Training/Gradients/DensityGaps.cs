namespace Spindrift;

/// <summary>Finds the parameters that move a draw in a way that its density does not show. The score form is blind to them.</summary>
internal sealed class DensityGaps
{
    private const int Draws = 64;

    public DensityGaps(StateSpaceModel model)
    {
        var tape = new Tape();
        using Tape.Scope scope = tape.Activate();
        foreach (Visit visit in model.Visits.Prepend(Visit.AtZero(model.Units, step: 1)))
        {
            Inspect(model.Initial, () => visit.Before(model) with { Particles = Draws, Step = 0 });
            Inspect(model.Dynamics.Moving, () =>
            {
                Conditions given = visit.Before(model) with { Particles = Draws };
                return given with { Previous = model.Initial.Sample(given with { Step = 0 }).Detach() };
            });
        }
    }

    public HashSet<Parameter> Parameters { get; } = [];

    /// <summary>Those in noiseless rows beside random ones. If these are discrete, the path form misses something too.</summary>
    public HashSet<Parameter> InNoiselessRows { get; } = [];

    private void Inspect(Distribution part, Func<Conditions> conditions)
    {
        Tape tape = Tape.Current;
        tape.Reset();
        Conditions given = conditions();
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
        if (part is not Gaussian && isNoiseless.Sum()[0, 0] < drawn.Rows)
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
