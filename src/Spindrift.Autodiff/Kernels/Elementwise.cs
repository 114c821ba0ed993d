using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>A block read as if it had the result's shape: a single row or column repeats.</summary>
internal readonly unsafe struct Repeating(Block block)
{
    private readonly float* data = block.Data;
    private readonly int stride = block.Rows == 1 ? 0 : block.Stride;

    public readonly bool IsColumn = block.IsColumn;

    /// <summary>For a kernel that loops over <paramref name="result"/>.Flat.</summary>
    public Repeating(Block block, Block result) : this(result.IsColumn ? block.Flat : block) { }

    [MethodImpl(Simd.Inline)]
    public V Load<V>(int row, int column) where V : struct, ILanes<V> =>
        IsColumn ? *At(row) : V.Load(At(row) + column);

    [MethodImpl(Simd.Inline)]
    public float* At(int row) => data + (nint)row * stride;
}

/// <summary>y = f(x). The two may be the same block.</summary>
internal readonly unsafe struct Map<TFunction>(Block x, Block y) : IKernel where TFunction : IUnary
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Block input = x.Flat, output = y.Flat;
        for (int row = 0; row < output.Rows; row++)
        {
            float* source = input.At(row), target = output.At(row);
            for (nint i = 0; i < output.Columns; i += V.Count)
                V.Store(TFunction.Apply(V.Load(source + i)), target + i);
        }
    }
}

/// <summary>Multiplies the gradient of y = f(x) by f'(x), in place.</summary>
internal readonly unsafe struct MapBackward<TFunction>(Block x, Block y, Block gradient) : IKernel where TFunction : IUnary
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Block input = x.Flat, output = y.Flat, flat = gradient.Flat;
        for (int row = 0; row < output.Rows; row++)
        {
            float* source = input.At(row), value = output.At(row), target = flat.At(row);
            for (nint i = 0; i < output.Columns; i += V.Count)
                V.Store(V.Load(target + i) * TFunction.Slope(V.Load(source + i), V.Load(value + i)), target + i);
        }
    }
}

/// <summary>y = f(a, b), with broadcasting. y may be a or b.</summary>
internal readonly unsafe struct Zip<TFunction>(Block a, Block b, Block y) : IKernel where TFunction : IBinary
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Repeating left = new(a, y), right = new(b, y);
        Block output = y.Flat;
        for (int row = 0; row < output.Rows; row++)
        {
            float* target = output.At(row);
            float* l = left.At(row), r = right.At(row);
            // The two commonest cases get loops without a choice inside.
            if (!left.IsColumn && !right.IsColumn)
            {
                for (nint i = 0; i < output.Columns; i += V.Count)
                    V.Store(TFunction.Apply(V.Load(l + i), V.Load(r + i)), target + i);
            }
            else if (!left.IsColumn)
            {
                V shared = *r;
                for (nint i = 0; i < output.Columns; i += V.Count)
                    V.Store(TFunction.Apply(V.Load(l + i), shared), target + i);
            }
            else
            {
                for (int i = 0; i < output.Columns; i += V.Count)
                    V.Store(TFunction.Apply<V>(*l, right.Load<V>(row, i)), target + i);
            }
        }
    }
}

/// <summary>share = gradient times one partial derivative of y = f(a, b), before any broadcast is summed away.</summary>
internal readonly unsafe struct ZipBackward<TFunction>(Block a, Block b, Block y, Block gradient, Block share, bool ofLeft)
    : IKernel where TFunction : IBinary
{
    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Repeating left = new(a, y), right = new(b, y);
        Block output = y.Flat, incoming = gradient.Flat, outgoing = share.Flat;
        for (int row = 0; row < output.Rows; row++)
        {
            float* value = output.At(row), source = incoming.At(row), target = outgoing.At(row);
            for (int i = 0; i < output.Columns; i += V.Count)
            {
                V l = left.Load<V>(row, i), r = right.Load<V>(row, i), result = V.Load(value + i);
                V slope = ofLeft ? TFunction.LeftSlope(l, r, result) : TFunction.RightSlope(l, r, result);
                V.Store(V.Load(source + i) * slope, target + i);
            }
        }
    }
}
