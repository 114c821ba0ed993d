using Spindrift.Autodiff.Kernels;

namespace Spindrift.Autodiff.Tests;

/// <summary>Memory whose padding and unwritten parts are NaN, so that any result that reads them shows it.</summary>
internal static class Poison
{
    public static Tape Tape()
    {
        var tape = new Tape();
        for (int i = 0; i < 4096; i++)
            tape.Allocate(1, Block.Lanes).Storage.Fill(float.NaN);
        tape.Reset();
        Block[] spare = [.. Enumerable.Range(0, 80).Select(i => tape.Pool.Rent(1 << (i % 10), Block.Lanes))];
        foreach (Block block in spare)
        {
            block.Storage.Fill(float.NaN);
            tape.Pool.Return(block);
        }

        return tape;
    }

    public static Parameter Normal(int rows, int columns, RandomSource random) =>
        Parameter(rows, columns, [.. Enumerable.Range(0, rows * columns).Select(_ => (float)random.NextNormal())]);

    public static Parameter Parameter(int rows, int columns, float[] values)
    {
        var parameter = new Parameter("input", rows, columns, []);
        parameter.Block.Flat.Storage.Fill(float.NaN);
        for (int i = 0; i < values.Length; i++)
            parameter.Block[i / columns, i % columns] = values[i];
        return parameter;
    }
}
