namespace Spindrift.Autodiff.Kernels;

/// <summary>A distribution with up to two arguments, drawn a vector at a time.</summary>
internal interface ISampler
{
    /// <summary>Exact draws, and NaN where the arguments are out of range. Such lanes must not prolong a loop.</summary>
    static abstract V Draw<V>(V a, V b, ref Generators<V> random) where V : struct, ILanes<V>;
}
