namespace Spindrift.Autodiff.Kernels;

/// <summary>A function of two numbers, with its partial derivatives where its value is y.</summary>
internal interface IBinary
{
    static abstract V Apply<V>(V a, V b) where V : struct, ILanes<V>;
    static abstract V LeftSlope<V>(V a, V b, V y) where V : struct, ILanes<V>;
    static abstract V RightSlope<V>(V a, V b, V y) where V : struct, ILanes<V>;
}
