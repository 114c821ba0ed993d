using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// y = outer tanh(inner x + innerBias) + outerBias, for up to four inputs and outputs, which stay in registers throughout.
/// Separate products of such shapes would spend more on loads and stores than on arithmetic. If there is a block for the hidden
/// values, it gets them, with finite padding.
/// </summary>
internal readonly unsafe struct NarrowNetwork(
    Block inner, Block x, Block innerBias, Block outer, Block outerBias, Block hidden, Block y) : INarrowKernel
{
    [MethodImpl(Simd.Inline)]
    public void Run<V, TIn, TOut>() where V : struct, ILanes<V> where TIn : ICount where TOut : ICount
    {
        int paired = (x.Columns + V.Count - 1) & (-2 * V.Count);
        Columns<V, TIn, TOut, Two>(0, paired);
        if (paired < x.Columns)
            Columns<V, TIn, TOut, One>(paired, x.Columns);
    }

    [MethodImpl(Simd.Hot)]
    private void Columns<V, TIn, TOut, TWide>(int start, int end)
        where V : struct, ILanes<V> where TIn : ICount where TOut : ICount where TWide : ICount
    {
        var tanh = new Tanh<V>();
        // Values that are not wanted all go to one place, which costs less than asking each time.
        nint perUnit = inner.Stride, perOutput = outer.Stride, down = hidden.Stride;
        for (int i = start; i < end; i += TWide.Value * V.Count)
        {
            Strip<V, TIn> left = Inputs<V, TIn>(i), right = TWide.Value > 1 ? Inputs<V, TIn>(i + V.Count) : default;
            Strip<V, TOut> ofLeft = Strip<V, TOut>.Repeat(outerBias.Data, 1), ofRight = ofLeft;
            float* incoming = inner.Data, outgoing = outer.Data, kept = (hidden.Exists ? hidden.Data : y.Data) + i;
            for (float* bias = innerBias.Data, last = bias + inner.Rows; bias < last; bias++)
            {
                var weights = Strip<V, TIn>.Repeat(incoming, 1);
                var effects = Strip<V, TOut>.Repeat(outgoing, perOutput);
                V offset = *bias, value = tanh.At(left.Dot(weights, offset));
                V.Store(value, kept);
                ofLeft.AddProduct(effects, value);
                if (TWide.Value > 1)
                {
                    V.Store(value = tanh.At(right.Dot(weights, offset)), kept + V.Count);
                    ofRight.AddProduct(effects, value);
                }

                incoming += perUnit;
                outgoing++;
                kept += down;
            }

            ofLeft.Store(y.Data + i, y.Stride);
            if (TWide.Value > 1)
                ofRight.Store(y.Data + i + V.Count, y.Stride);
        }
    }

    [MethodImpl(Simd.Inline)]
    private Strip<V, TIn> Inputs<V, TIn>(int column) where V : struct, ILanes<V> where TIn : ICount
    {
        var inputs = Strip<V, TIn>.Load(x.Data + column, x.Stride);
        inputs.Mask(Simd.Live<V>(x.Columns - column));
        return inputs;
    }
}
