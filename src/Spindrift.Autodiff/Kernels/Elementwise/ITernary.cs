namespace Spindrift.Autodiff.Kernels;

/// <summary>A function of three numbers, with its partial derivatives.</summary>
internal interface ITernary
{
    static abstract V Apply<V>(V a, V b, V c) where V : struct, ILanes<V>;

    /// <summary>The derivative in the argument of that number, from 0, where the function's value is y.</summary>
    static abstract V Slope<V>(int argument, V a, V b, V c, V y) where V : struct, ILanes<V>;
}
