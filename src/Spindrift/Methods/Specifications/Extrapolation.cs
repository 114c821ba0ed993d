using System.Runtime.CompilerServices;
using Spindrift.Autodiff.Kernels;

namespace Spindrift;

/// <summary>How far a part's inputs lie outside its training range, and so how far its learned terms can be trusted.</summary>
internal sealed class Extrapolation
{
    /// <summary>Networks are trusted in full to this many times the range's half-width from its middle.</summary>
    private const float Margin = 1.25f;

    private readonly Box states, actions;

    /// <param name="range">The training range.</param>
    /// <param name="units">The model's units.</param>
    /// <param name="isInput">Whether the part's learned terms see a state.</param>
    /// <param name="seesActions">Whether they see the actions.</param>
    public Extrapolation(TrainingRange range, Units units, Func<int, bool> isInput, bool seesActions)
    {
        states = new(range, 0, units.States, isInput);
        actions = new(range, units.States.Count, units.Actions, _ => seesActions);
    }

    /// <summary>Whether trust has clearly fallen at a point in the model's units.</summary>
    public bool IsOutside(ReadOnlySpan<double> state, ReadOnlySpan<double> action) =>
        states.Excess(state) + actions.Excess(action) > 0.25;

    /// <summary>
    /// For each particle, 1 within the range and falling as the fourth power of the distance outside it, which is faster than
    /// any network grows. Null where it is 1 for all.
    /// </summary>
    public Tensor? Trust(Tensor state, Tensor? action)
    {
        Tensor excess = states.Excess(state.Detach());
        if (action?.Rows > 0)
            excess += actions.Excess(action);
        return excess.Sum()[0, 0] == 0 ? null : (1f / Tensor.MultiplyAdd(excess.Square(), 4f, 1f)).Square();
    }

    /// <summary>
    /// What to add to matrix * state so that it cannot carry a state further out of the range: beyond it, the matrix acts as if
    /// its spectral radius were 1. Null where that changes nothing.
    /// </summary>
    public Tensor? Damping(LinearMap map, Tensor state)
    {
        Tensor? surplus = Tape.Current.Once(this, (self: this, map), static c => c.self.Surplus(c.map.Matrix.Detach()));
        return surplus?.Times(states.Beyond(state.Detach()));
    }

    private Tensor? Surplus(Tensor matrix)
    {
        // The radius is the limit of a high power's size, to the inverse of that power (Gelfand, 1941).
        Tensor mask = states.Mask, own = matrix * mask * mask.Transpose(), power = own;
        double logRadius = 0;
        for (int squaring = 0; squaring < 16; squaring++)
        {
            float size = MathF.Sqrt(power.Square().Sum()[0, 0]);
            if (!(size > 0))
                return null;
            logRadius += Math.Log(size) / (1 << squaring);
            power = (power / size).Times(power / size);
        }

        return logRadius > 3e-4 ? own * (float)(Math.Exp(-logRadius) - 1) : null;
    }

    /// <summary>How far a lies beyond the margin, for a middle b and a tightness c, in one pass.</summary>
    private readonly struct RowExcess : ITernary
    {
        [MethodImpl(Simd.Inline)]
        public static V Apply<V>(V a, V b, V c) where V : struct, ILanes<V> => V.Max(0f, V.Fma(V.Abs(a - b), c, -Margin));

        public static V Slope<V>(int argument, V a, V b, V c, V y) where V : struct, ILanes<V> =>
            V.Less(0f, y) & (argument == 2 ? V.Abs(a - b) : Unary.Abs.Slope(argument == 0 ? a - b : b - a, y) * c);
    }

    private sealed class Box
    {
        // Each row's middle, and one over its half-width; 0 for a row that may be anywhere.
        private readonly float[] middle, tightness;

        public Box(TrainingRange range, int start, Scaling scaling, Func<int, bool> isBounded)
        {
            (middle, tightness) = (new float[scaling.Count], new float[scaling.Count]);
            foreach (int row in Enumerable.Range(0, scaling.Count).Where(isBounded))
            {
                double low = scaling.Scaled(row, range.Low[start + row]), high = scaling.Scaled(row, range.High[start + row]);
                (middle[row], tightness[row]) = ((float)((low + high) / 2), (float)(high > low ? 2 / (high - low) : 1));
            }
        }

        public Tensor Mask => Tensor.Less(0f, Column(tightness));

        public Tensor Excess(Tensor values) => Tensor.Zip<RowExcess>(values, Column(middle), Column(tightness)).SumRows();

        public double Excess(ReadOnlySpan<double> values)
        {
            double sum = 0;
            for (int row = 0; row < values.Length; row++)
                sum += Math.Max(0, Math.Abs(values[row] - middle[row]) * tightness[row] - Margin);
            return sum;
        }

        /// <summary>The part of each value that lies outside.</summary>
        public Tensor Beyond(Tensor values)
        {
            Tensor offsets = values - Column(middle), reach = Margin / (Column(tightness) + 1e-30f);
            return (offsets - reach).Relu() - (-offsets - reach).Relu();
        }

        private static Tensor Column(float[] values) => Tensor.Of(values.Length, 1, values);
    }
}
