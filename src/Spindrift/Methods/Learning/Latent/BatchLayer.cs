using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Batch = System.Runtime.Intrinsics.Vector512<double>;

namespace Spindrift;

/// <summary>A <see cref="UnitLayer"/> with several sets of values at once, one in each lane of a vector.</summary>
/// <param name="layer">The form.</param>
/// <param name="outer">Its outer weights, row after row.</param>
/// <param name="inner">Its inner ones.</param>
/// <param name="states">How many of the inputs are states.</param>
internal sealed class BatchLayer(UnitLayer layer, Batch[] outer, Batch[] inner, int states)
{
    private static readonly Batch Limit = Vector512.Create(UnitLayer.PowerLimit);

    private readonly int linear = layer.Inputs + 1, outputs = layer.Outer.RowCount;
    private readonly UnitShape[] shapes = layer.Shapes;
    private readonly Batch[] features = new Batch[layer.Outer.ColumnCount], unitSlopes = new Batch[layer.Shapes.Length];
    private readonly Batch[] slopes = new Batch[layer.Outer.RowCount * states];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Batch Dot(ReadOnlySpan<Batch> left, ReadOnlySpan<Batch> right)
    {
        Batch sum = Batch.Zero;
        right = right[..left.Length];
        for (int i = 0; i < left.Length; i++)
            sum = Vector512.MultiplyAddEstimate(left[i], right[i], sum);
        return sum;
    }

    /// <summary>The result may overwrite the state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(ReadOnlySpan<Batch> state, ReadOnlySpan<double> action, Span<Batch> result)
    {
        for (int i = 0; i < states; i++)
            features[i] = state[i];
        for (int i = 0; i < action.Length; i++)
            features[states + i] = Vector512.Create(action[i]);
        features[linear - 1] = Batch.One;
        for (int unit = 0; unit < shapes.Length; unit++)
        {
            Batch sum = Dot(inner.AsSpan(unit * linear, linear), features);
            Batch held = Vector512.ClampNative(sum, -Limit, Limit), isInside = Vector512.Equals(held, sum);
            ref Batch value = ref features[linear + unit];
            value = shapes[unit] switch
            {
                UnitShape.Square => held * held,
                UnitShape.Cube => held * held * held,
                UnitShape.Absolute => Vector512.Abs(sum),
                _ => Tanh(sum),
            };
            unitSlopes[unit] = shapes[unit] switch
            {
                UnitShape.Square => (2 * sum) & isInside,
                UnitShape.Cube => (3 * sum * sum) & isInside,
                UnitShape.Absolute => Vector512.CopySign(Batch.One, sum),
                _ => Batch.One - value * value,
            };
        }

        for (int row = 0; row < outputs; row++)
            result[row] = Dot(features, outer.AsSpan(row * features.Length));
    }

    /// <summary>Each output's slope along each state, where the layer was last applied.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Batch[] Slopes()
    {
        for (int row = 0; row < outputs; row++)
        {
            Span<Batch> own = slopes.AsSpan(row * states, states);
            for (int i = 0; i < own.Length; i++)
                own[i] = outer[row * features.Length + i];
            for (int unit = 0; unit < shapes.Length; unit++)
            {
                Batch weight = outer[row * features.Length + linear + unit] * unitSlopes[unit];
                ReadOnlySpan<Batch> direction = inner.AsSpan(unit * linear, states);
                for (int i = 0; i < own.Length; i++)
                    own[i] = Vector512.MultiplyAddEstimate(weight, direction[i], own[i]);
            }
        }

        return slopes;
    }

    /// <summary>Past 20 it is 1 to every digit, and the exponential would take its slow path.</summary>
    private static Batch Tanh(Batch value) => Batch.One - Vector512.Create(2.0)
        / (Batch.One + Vector512.Exp(2 * Vector512.ClampNative(value, Vector512.Create(-20.0), Vector512.Create(20.0))));
}
