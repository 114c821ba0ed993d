using Spindrift.Autodiff.Kernels;

namespace Spindrift.Autodiff;

/// <summary>Numbers that outlive a computation. Use one wherever a tensor is expected, and training will find it.</summary>
/// <example><code>
/// var decay = new Parameter("decay", 0.5f);
/// var dynamics = Gaussian.Around(c => decay * c.Previous, noise);
/// </code></example>
public sealed class Parameter
{
    private static long made;

    private readonly Arena memory = new(firstChunk: 0);

    /// <summary>A column of values.</summary>
    public Parameter(string name, params ReadOnlySpan<float> values) : this(name, values.Length, 1, values) { }

    /// <summary>A matrix, given row after row; all zeros if no values are given.</summary>
    public Parameter(string name, int rows, int columns, ReadOnlySpan<float> values)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(rows);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(columns);
        Name = name;
        Block = memory.Allocate(rows, columns);
        Block.Clear();
        if (!values.IsEmpty)
            Set(values);
    }

    /// <summary>The name that it is saved under.</summary>
    public string Name { get; }

    /// <summary>The number of rows.</summary>
    public int Rows => Block.Rows;

    /// <summary>The number of columns.</summary>
    public int Columns => Block.Columns;

    /// <summary>Whether training may change it.</summary>
    public bool IsLearned { get; set; } = true;

    /// <summary>Its value on the current tape.</summary>
    public Tensor Tensor => Tape.Current.Use(this);

    /// <summary>The size of a natural change in each entry, where it is not 1. The optimiser scales its steps by it.</summary>
    internal float[]? StepScales { get; set; }

    /// <summary>Whether it belongs to a layer of a network.</summary>
    internal bool IsWeight { get; private init; }

    /// <summary>What tapes know it by, since a number is looked up much faster than an object.</summary>
    internal long Id { get; } = Interlocked.Increment(ref made);

    internal int Count => Rows * Columns;

    internal Block Block { get; }

    /// <summary>One entry.</summary>
    public float this[int row, int column = 0] => Block.Checked(row, column);

    /// <summary>Its value on the current tape.</summary>
    public static implicit operator Tensor(Parameter parameter) => parameter.Tensor;

    /// <summary>Replaces the values, given row after row.</summary>
    public void Set(ReadOnlySpan<float> values)
    {
        if (values.Length != Count)
            throw new ArgumentException($"{Name} is {Rows} x {Columns}, so it needs {Count} values, not {values.Length}.");
        Block.Read(values);
    }

    /// <summary>The values, row after row.</summary>
    public float[] ToArray()
    {
        float[] values = new float[Count];
        Block.Write(values);
        return values;
    }

    /// <summary>Normal draws from the current tape's stream: the start of a layer's weights.</summary>
    internal static Parameter Random(string name, int rows, int columns, float sd)
    {
        var parameter = new Parameter(name, rows, columns, []) { IsWeight = true };
        if (sd > 0)
            parameter.Set((Tensor.Normal(rows, columns) * sd).ToArray());
        return parameter;
    }
}
