using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>
/// Adds the gradient of <see cref="NarrowNetwork"/>'s x, in one pass over the hidden values. Those of its weights are left in
/// <c>sums</c>, one after the other: the inner bias, each column of the inner weights, and each row of the outer ones.
/// </summary>
/// <remarks>The padding of x and of the gradient must be zero. The sums need a vector's room each while they are made.</remarks>
internal readonly unsafe struct NarrowNetworkBackward(
    Block inner, Block x, Block outer, Block hidden, Block gradient, Block ofX, Block sums) : INarrowKernel
{
    [MethodImpl(Simd.Hot)]
    public void Run<V, TIn, TOut>() where V : struct, ILanes<V> where TIn : ICount where TOut : ICount
    {
        nint count = x.Columns, stride = x.Stride, perSum = inner.Rows * V.Count;
        float* inputs = x.Data, pulls = gradient.Data, ofInputs = ofX.Data;
        V lessOne = -1f;
        for (int unit = 0; unit < inner.Rows; unit += 2)
        {
            // Two units share their loads. An odd one out is its own partner, to no effect.
            int partner = Math.Min(unit + 1, inner.Rows - 1);
            Unit<V, TIn, TOut> first = new(inner, outer, unit, lessOne), second = new(inner, outer, partner, unit - partner);
            float* ofFirst = hidden.At(unit), ofSecond = hidden.At(partner);
            for (nint i = 0; i < count; i += V.Count)
            {
                var pull = Strip<V, TOut>.Load(pulls + i, stride);
                Strip<V, TIn> input = Strip<V, TIn>.Load(inputs + i, stride), ofInput = Strip<V, TIn>.Load(ofInputs + i, stride);
                first.Add(V.Load(ofFirst + i), lessOne, pull, input, ref ofInput);
                second.Add(V.Load(ofSecond + i), lessOne, pull, input, ref ofInput);
                ofInput.Store(ofInputs + i, stride);
            }

            second.Store(sums.Data + partner * V.Count, perSum);
            first.Store(sums.Data + unit * V.Count, perSum);
        }

        Simd.SumEach<V>(sums.Data, (1 + TIn.Value + TOut.Value) * inner.Rows);
    }

    /// <summary>A hidden unit's weights and their gradients. The outgoing ones are negated, and so is the slope.</summary>
    private struct Unit<V, TIn, TOut> where V : struct, ILanes<V> where TIn : ICount where TOut : ICount
    {
        private Strip<V, TIn> incoming, ofIncoming;
        private Strip<V, TOut> outgoing, ofOutgoing;
        private V ofBias;

        [MethodImpl(Simd.Inline)]
        public Unit(in Block inner, in Block outer, int unit, V sign)
        {
            incoming = Strip<V, TIn>.Repeat(inner.At(unit), 1);
            outgoing.AddProduct(Strip<V, TOut>.Repeat(outer.Data + unit, outer.Stride), sign);
        }

        [MethodImpl(Simd.Inline)]
        public void Add(V value, V lessOne, Strip<V, TOut> pull, Strip<V, TIn> input, ref Strip<V, TIn> ofInput)
        {
            ofOutgoing.AddProduct(pull, value);
            V share = pull.Dot(outgoing) * V.Fma(value, value, lessOne);
            ofIncoming.AddProduct(input, share);
            ofInput.AddProduct(incoming, share);
            ofBias += share;
        }

        [MethodImpl(Simd.Inline)]
        public readonly void Store(float* target, nint step)
        {
            V.Store(ofBias, target);
            ofIncoming.Store(target + step, step);
            ofOutgoing.Store(target + (1 + TIn.Value) * step, step);
        }
    }
}
