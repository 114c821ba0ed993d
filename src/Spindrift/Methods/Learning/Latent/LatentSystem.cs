using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>The matrices of a <see cref="LatentSystem"/>, in the order of its values.</summary>
internal enum SystemBlock
{
    Dynamics,
    DynamicsUnits,
    Measurement,
    MeasurementUnits,
    ProcessRoot,
    NoiseRoot,
    InitialMean,
    InitialRoot,
    RunDeviations,
}

/// <summary>One entry of one of those matrices.</summary>
internal readonly record struct Place(SystemBlock Block, int Row, int Column);

/// <summary>A small model of scaled readings and actions, in the form that is quick to fit. Noises are lower factors.</summary>
/// <param name="Dynamics">The next state, from the state and the action.</param>
/// <param name="Measurement">The readings, from the state.</param>
/// <param name="ProcessRoot">The dynamics' noise.</param>
/// <param name="NoiseRoot">The measurement's.</param>
internal sealed record LatentSystem(
    UnitLayer Dynamics, UnitLayer Measurement, Matrix<double> ProcessRoot, Matrix<double> NoiseRoot)
{
    public Matrix<double> InitialMean { get; init; } = CreateMatrix.Dense<double>(ProcessRoot.RowCount, 1);

    public Matrix<double> InitialRoot { get; init; } = CreateMatrix.DenseIdentity<double>(ProcessRoot.RowCount);

    /// <summary>The size of each reading's error in a free run. It weighs them in a fit, and is no part of the model.</summary>
    public Matrix<double> RunDeviations { get; init; } = CreateMatrix.Dense(NoiseRoot.RowCount, 1, 1.0);

    public double RunError => RunDeviations.FrobeniusNorm();

    /// <summary>How many of the last states are <see cref="ErrorStates"/>.</summary>
    public int Errors { get; init; }

    public int States => ProcessRoot.RowCount;

    public int Readings => NoiseRoot.RowCount;

    public int UnitCount => Dynamics.Shapes.Length + Measurement.Shapes.Length;

    /// <summary>The linear part of the dynamics.</summary>
    public Matrix<double> Transition => Dynamics.Outer.SubMatrix(0, States, 0, States);

    /// <summary>All of the blocks, row after row.</summary>
    public double[] Values => [.. Blocks.SelectMany(block => block.ToRowMajorArray())];

    /// <summary>Where each of those values belongs.</summary>
    public IEnumerable<Place> Places =>
        from block in Blocks.Index()
        from row in Enumerable.Range(0, block.Item.RowCount)
        from column in Enumerable.Range(0, block.Item.ColumnCount)
        select new Place((SystemBlock)block.Index, row, column);

    private Matrix<double>[] Blocks =>
    [
        Dynamics.Outer, Dynamics.Inner, Measurement.Outer, Measurement.Inner, ProcessRoot, NoiseRoot, InitialMean, InitialRoot,
        RunDeviations,
    ];

    public bool IsError(int state) => state >= States - Errors && state < States;

    /// <summary>Whether a value shapes the free run's means.</summary>
    public bool IsOfMeans(Place place) => place.Block <= SystemBlock.MeasurementUnits && !IsError(place.Column)
        && !(place.Block == SystemBlock.Dynamics && IsError(place.Row));

    /// <summary>Whether it shapes the errors about those means.</summary>
    public bool IsOfNoise(Place place) => place.Block switch
    {
        SystemBlock.ProcessRoot or SystemBlock.NoiseRoot => place.Column <= place.Row,
        SystemBlock.Dynamics => IsError(place.Row) && IsError(place.Column),
        _ => false,
    };

    /// <summary>The part of some values that is one block's.</summary>
    public T[] Part<T>(T[] values, SystemBlock block)
    {
        int[] sizes = [.. Blocks.Select(matrix => matrix.RowCount * matrix.ColumnCount)];
        return values.AsSpan(sizes.Take((int)block).Sum(), sizes[(int)block]).ToArray();
    }

    public LatentSystem With(double[] values)
    {
        Matrix<double> Of(SystemBlock block) => CreateMatrix.DenseOfColumnMajor(
            Blocks[(int)block].ColumnCount, Blocks[(int)block].RowCount, Part(values, block)).Transpose();
        return new(
            Dynamics with { Outer = Of(SystemBlock.Dynamics), Inner = Of(SystemBlock.DynamicsUnits) },
            Measurement with { Outer = Of(SystemBlock.Measurement), Inner = Of(SystemBlock.MeasurementUnits) },
            Of(SystemBlock.ProcessRoot), Of(SystemBlock.NoiseRoot))
        {
            Errors = Errors,
            InitialMean = Of(SystemBlock.InitialMean),
            InitialRoot = Of(SystemBlock.InitialRoot),
            RunDeviations = Of(SystemBlock.RunDeviations),
        };
    }
}
