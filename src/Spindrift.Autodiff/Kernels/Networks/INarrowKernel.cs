namespace Spindrift.Autodiff.Kernels;

/// <summary>A kernel that is compiled for each count of input rows and of output rows. <see cref="Narrow{T}"/> runs it.</summary>
internal interface INarrowKernel
{
    void Run<V, TIn, TOut>() where V : struct, ILanes<V> where TIn : ICount where TOut : ICount;
}
