namespace Spindrift.Autodiff.Kernels;

/// <summary>A loop over blocks, with its arguments as fields.</summary>
internal interface IKernel
{
    void Run<V>() where V : struct, ILanes<V>;
}
