namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// A network's activation, with its constants as fields. Made before a loop, it keeps them in registers, where the compiler would
/// load each literal again at every turn.
/// </summary>
internal interface IActivation<V, TSelf> where V : struct, ILanes<V>
{
    static abstract TSelf Create();

    V At(V x);

    /// <summary>The derivative where the function's value is y.</summary>
    V Slope(V y);
}
