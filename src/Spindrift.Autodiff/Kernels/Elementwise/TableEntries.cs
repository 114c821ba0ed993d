using System.Runtime.CompilerServices;

namespace Spindrift.Autodiff.Kernels;

/// <summary>y = the entries of a table at places counted in floats from its start, and held within it.</summary>
internal readonly unsafe struct TableEntries(Block table, Block places, Block y) : IKernel
{
    /// <summary>Floats count exactly up to here.</summary>
    public const int MostPlaces = 1 << 24;

    [MethodImpl(Simd.Hot)]
    public void Run<V>() where V : struct, ILanes<V>
    {
        Block input = places.Flat, output = y.Flat;
        V last = Last(table);
        for (int row = 0; row < output.Rows; row++)
        {
            for (nint i = 0; i < output.Columns; i += V.Count)
            {
                V place = V.Load(input.At(row) + i);
                V.Store(V.Gather(table.Data, V.Min(last, place) & V.Less(0f, place)), output.At(row) + i);
            }
        }
    }

    /// <summary>Adds each entry's gradient to the place that it was read from, in a block laid out as the table is.</summary>
    public static void AddBack(Block gradient, Block places, Block ofTable)
    {
        float last = Last(ofTable);
        for (int row = 0; row < places.Rows; row++)
        {
            for (int column = 0; column < places.Columns; column++)
                ofTable.Data[places[row, column] > 0 ? (int)Math.Min(last, places[row, column]) : 0] += gradient[row, column];
        }
    }

    private static float Last(Block table) => (table.Rows - 1) * table.Stride + table.Columns - 1;
}
