namespace Spindrift.Tests;

/// <summary>Every kind of flow, plain and conditional, and what the tests condition them on.</summary>
internal static class Flows
{
    public static IEnumerable<(string Kind, int Dimension, bool Conditional)> Cases =>
        from kind in (string[])["real-nvp", "spline", "planar", "tails", "elementwise", "chain"]
        from dimension in (int[])[1, 2, 3]
        from conditional in (bool[])[false, true]
        where (kind, dimension) is not (("real-nvp", 1) or ("chain", 3)) && (kind, conditional) is not ("tails", true)
        select (kind, dimension, conditional);

    public static Flow Create(string kind, bool conditional)
    {
        Context context = conditional ? Context.Previous | Context.Action : Context.None;
        var shape = new FlowShape(kind, Blocks: 1, Hidden: 4, given => Features.Of(context, given));
        return kind switch
        {
            "real-nvp" => Flow.RealNvp(blocks: 2, hidden: 4, given: context),
            "spline" => Flow.Spline(hidden: 4, bins: 5, given: context),
            "planar" => Flow.Planar(blocks: 2, given: context),
            "tails" => FlowStack.Tails(shape),
            "elementwise" => FlowStack.Elementwise(shape, new AffineTransformer()),
            _ => Create("planar", conditional).Then(Create("spline", conditional)),
        };
    }

    /// <summary>The same conditions for each of many columns.</summary>
    public static Conditions Given(int particles) => new()
    {
        Particles = particles,
        Previous = Tensor.Of(2, 1, 0.7f, -1.2f).Repeat(particles),
        Action = 0.4f,
    };

    /// <summary>Shakes every parameter that <paramref name="use"/> touches, and resets the tape.</summary>
    public static void Shake(Action use, double deviation)
    {
        use();
        Known.Shake(Tape.Current.Parameters, deviation);
        Tape.Current.Reset();
    }
}
