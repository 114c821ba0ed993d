namespace Spindrift.Autodiff.Kernels;

/// <summary>A function of one number, with its derivative.</summary>
internal interface IUnary
{
    static abstract V Apply<V>(V x) where V : struct, ILanes<V>;

    /// <summary>The derivative at x, where the function's value is y.</summary>
    static abstract V Slope<V>(V x, V y) where V : struct, ILanes<V>;
}
