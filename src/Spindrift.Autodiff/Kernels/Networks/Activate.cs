using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>Applies an activation to values in place, or, given a gradient, multiplies that by its slope at them.</summary>
internal readonly unsafe struct Activate(Activation activation, Block values, Block gradient = default) : IKernel
{
    [MethodImpl(Simd.Inline)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        switch (activation)
        {
            case Activation.Tanh: Run<V, Tanh<V>>(); break;
            case Activation.Relu: Run<V, Relu<V>>(); break;
            case Activation.Elu: Run<V, Elu<V>>(); break;
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Run<V, TFunction>() where V : struct, ILanes<V> where TFunction : struct, IActivation<V, TFunction>
    {
        TFunction function = TFunction.Create();
        Block flat = values.Flat, pulls = gradient.Flat;
        for (int row = 0; row < flat.Rows; row++)
        {
            float* at = flat.At(row), end = at + flat.Columns;
            if (pulls.Exists)
            {
                for (float* pull = pulls.At(row); at < end; at += V.Count, pull += V.Count)
                    V.Store(Simd.Chain(V.Load(pull), function.Slope(V.Load(at))), pull);
            }
            else
            {
                for (; at < end; at += V.Count)
                    V.Store(function.At(V.Load(at)), at);
            }
        }
    }
}
