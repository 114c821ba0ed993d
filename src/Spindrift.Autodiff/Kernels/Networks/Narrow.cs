using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>Turns two counts of rows, from 1 to 4, into the types that a narrow kernel is compiled for.</summary>
internal struct Narrow<TKernel>(int inputs, int outputs, TKernel kernel) : IKernel where TKernel : struct, INarrowKernel
{
    [MethodImpl(Simd.Inline)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        switch (inputs)
        {
            case 1: Run<V, One>(); break;
            case 2: Run<V, Two>(); break;
            case 3: Run<V, Three>(); break;
            default: Run<V, Four>(); break;
        }
    }

    private void Run<V, TIn>() where V : struct, ILanes<V> where TIn : ICount
    {
        switch (outputs)
        {
            case 1: kernel.Run<V, TIn, One>(); break;
            case 2: kernel.Run<V, TIn, Two>(); break;
            case 3: kernel.Run<V, TIn, Three>(); break;
            default: kernel.Run<V, TIn, Four>(); break;
        }
    }
}
