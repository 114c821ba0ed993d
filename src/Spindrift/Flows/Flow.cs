namespace Spindrift;

/// <summary>An invertible map with a log-determinant. The built-in flows start as the identity.</summary>
/// <example><code>Gaussian.Standard(2).Through(Flow.RealNvp(blocks: 2, given: Context.State))</code></example>
public abstract class Flow
{
    /// <summary>The direction in which draws travel.</summary>
    public abstract Mapped Forward(Tensor value, Conditions given);

    /// <summary>The direction in which given values travel to be scored.</summary>
    public abstract Mapped Inverse(Tensor value, Conditions given);

    /// <summary>Affine couplings (Dinh et al., 2017). A block moves each half given the other; it needs two dimensions.</summary>
    public static Flow RealNvp(int blocks = 2, int hidden = 32, Context given = Context.None, string name = "real_nvp") =>
        FlowStack.Couplings(new(name, blocks, hidden, c => Features.Of(given, c)), new AffineTransformer());

    /// <summary>Rational-quadratic splines (Durkan et al., 2019) on [-4, 4]: coupled, or alone in one dimension.</summary>
    public static Flow Spline(
        int blocks = 1, int hidden = 32, int bins = 8, Context given = Context.None, string name = "spline") =>
        FlowStack.Couplings(new(name, blocks, hidden, c => Features.Of(given, c)), new SplineTransformer(bins));

    /// <summary>x + v tanh(w . x + b(given)) (Rezende and Mohamed, 2015), kept invertible.</summary>
    public static Flow Planar(int blocks = 1, Context given = Context.None, string name = "planar") =>
        FlowStack.Planars(new(name, blocks, Hidden: 0, c => Features.Of(given, c)));

    /// <summary>This flow, then another.</summary>
    public Flow Then(Flow next) => new Chain(this, next);

    private sealed class Chain(Flow first, Flow second) : Flow
    {
        public override Mapped Forward(Tensor value, Conditions given)
        {
            Mapped halfway = first.Forward(value, given), end = second.Forward(halfway.Value, given);
            return new(end.Value, halfway.LogDeterminant + end.LogDeterminant);
        }

        public override Mapped Inverse(Tensor value, Conditions given)
        {
            Mapped halfway = second.Inverse(value, given), end = first.Inverse(halfway.Value, given);
            return new(end.Value, halfway.LogDeterminant + end.LogDeterminant);
        }
    }
}
