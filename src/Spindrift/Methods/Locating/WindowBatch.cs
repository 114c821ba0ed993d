using Spindrift.Autodiff.Kernels;

namespace Spindrift;

/// <summary>Windows of rows that a locator runs through side by side, a column each, from a cold start.</summary>
internal sealed class WindowBatch(Locator locator, ArraySegment<LocatorRow>[] windows)
{
    // For each window, readings to hide and the steps at which to hide them.
    private readonly (int[] Readings, int From, int To)[] outages = new (int[], int, int)[windows.Length];

    public int Columns => windows.Length;

    public int Length { get; } = windows.Max(window => window.Count);

    /// <summary>Null past the window's end.</summary>
    public LocatorRow? this[int step, int column] => step < windows[column].Count ? windows[column][step] : null;

    /// <summary>Silences one sensor or about half of them for a while, in a share of the windows. Any may fail in use.</summary>
    public void DrawOutages(double share, RandomSource random)
    {
        for (int column = 0; column < Columns; column++)
        {
            if (random.NextUniform() > share)
                continue;
            int[] readings = random.NextUniform() < 0.5
                ? [random.NextIndex(locator.Readings)]
                : [.. Enumerable.Range(0, locator.Readings).Where(_ => random.NextUniform() < 0.5)];
            int from = random.NextIndex(Length) - Length / 4;
            outages[column] = (readings, from, from + 1 + random.NextIndex(Length));
        }
    }

    /// <summary>The recent inputs at each step, on the current tape.</summary>
    public IEnumerable<(int Step, Tensor Recent)> Inputs()
    {
        Tensor recent = Tensor.Filled(locator.Recent.Size, Columns, 0);
        for (int step = 0; step < Length; step++)
        {
            (Tensor values, Tensor present) = Read(locator.Inputs.Count, step, static row => row.Inputs);
            Hide(present.Value, step);
            recent = locator.Recent.Step(recent, values * present, present, step);
            yield return (step, recent);
        }
    }

    /// <summary>One network's outputs at each step.</summary>
    public IEnumerable<(int Step, Tensor Recent, Tensor Outputs)> Run(LocatorNetwork network)
    {
        Tensor memory = Tensor.Filled(network.Size, Columns, 0);
        foreach ((int step, Tensor recent) in Inputs())
        {
            (memory, Tensor outputs) = network.Step(memory, recent);
            yield return (step, recent, outputs);
        }
    }

    /// <summary>The true outputs at a step, and 1 for each that is known, on a row that counts.</summary>
    public (Tensor Values, Tensor Known) Targets(int step, Func<LocatorRow, bool> counts) =>
        Read(locator.Outputs.Count, step, row => counts(row) ? row.Outputs : []);

    private (Tensor Values, Tensor Present) Read(int count, int step, Func<LocatorRow, double[]> part)
    {
        (Tensor values, Tensor present) = (Tensor.Filled(count, Columns, 0), Tensor.Filled(count, Columns, 0));
        (Block target, Block mask) = (values.Value, present.Value);
        for (int column = 0; column < Columns; column++)
        {
            double[] source = this[step, column] is { } row ? part(row) : [];
            for (int index = 0; index < source.Length; index++)
            {
                if (!double.IsNaN(source[index]))
                    (target[index, column], mask[index, column]) = ((float)source[index], 1);
            }
        }

        return (values, present);
    }

    private void Hide(Block present, int step)
    {
        for (int column = 0; column < Columns; column++)
        {
            (int[] readings, int from, int to) = outages[column];
            if (step < from || step >= to)
                continue;
            foreach (int reading in readings)
                present[reading, column] = 0;
        }
    }
}
