namespace Spindrift;

/// <summary>
/// What seeing y = H x + noise does to a Gaussian belief about x, in double and by square-root factors, so that singular
/// covariances are ordinary. It triangularises [noise, H root; 0, root] (Morf and Kailath, 1975).
/// </summary>
internal sealed class SquareRootUpdate(int states, int observations)
{
    private readonly ColumnMatrix array = new();
    private readonly int[] rows = new int[observations], pivots = new int[observations];
    private readonly double[] seen = new double[observations], whitened = new double[observations];
    private int count, rank;
    private double logPeak;

    /// <summary>A factor of the covariance afterwards.</summary>
    public ColumnMatrix Posterior { get; } = new();

    /// <summary>Half the last innovation's squared Mahalanobis length, less its expectation.</summary>
    public double Misfit { get; private set; }

    /// <summary>The readings that were not left out.</summary>
    public int Count => count;

    /// <summary>One of them given those before it: its error in deviations, and that deviation; 0 and 1 if fixed.</summary>
    public (double Error, double Deviation) Innovation(int reading) => pivots[reading] is >= 0 and var pivot
        ? (whitened[pivot] * double.CopySign(1, array[reading, pivot]), Math.Abs(array[reading, pivot]))
        : (0, 1);

    /// <summary>The part of the update that does not depend on the values.</summary>
    /// <param name="root">A factor of the covariance before.</param>
    /// <param name="slope">H.</param>
    /// <param name="noise">A factor of the noise's covariance.</param>
    /// <param name="observation">NaN in the rows to leave out.</param>
    /// <param name="noiseScale">What the noise is multiplied by.</param>
    public void Factorise(
        ColumnMatrix root, ColumnMatrix slope, ColumnMatrix noise, ReadOnlySpan<double> observation, double noiseScale = 1)
    {
        count = 0;
        for (int row = 0; row < observations; row++)
        {
            if (!double.IsNaN(observation[row]))
                rows[count++] = row;
        }

        array.Clear(observations + states, noise.Columns + root.Columns).Clear(count + states, noise.Columns + root.Columns);
        for (int column = 0; column < noise.Columns; column++)
        {
            for (int i = 0; i < count; i++)
                array[i, column] = noise[rows[i], column] * noiseScale;
        }

        for (int column = 0; column < root.Columns; column++)
        {
            Array.Clear(seen);
            slope.AddProduct(root.Column(column), seen);
            for (int i = 0; i < count; i++)
                array[i, noise.Columns + column] = seen[rows[i]];
            root.Column(column).CopyTo(array.Column(noise.Columns + column)[count..]);
        }

        rank = array.Triangularise(pivots.AsSpan(0, count));
        logPeak = -0.5 * rank * Math.Log(Math.Tau);
        for (int i = 0; i < count; i++)
            logPeak -= pivots[i] < 0 ? 0 : Math.Log(Math.Abs(array[i, pivots[i]]));
        Posterior.Clear(states, states);
        for (int column = rank; column < Math.Min(array.Columns, rank + states); column++)
            array.Column(column)[count..].CopyTo(Posterior.Column(column - rank));
    }

    /// <summary>Adds the gain times the innovation to the mean, and returns the innovation's log-density.</summary>
    /// <param name="innovation">A value for each row of H. Those that were left out are not read.</param>
    /// <param name="mean">The mean to move.</param>
    public double Apply(ReadOnlySpan<double> innovation, Span<double> mean)
    {
        double squares = 0;
        for (int i = 0, done = 0; i < count; i++)
        {
            double rest = innovation[rows[i]];
            for (int column = 0; column < done; column++)
                rest -= array[i, column] * whitened[column];
            if (pivots[i] < 0)
            {
                // A reading that the model fixes exactly is either no news or impossible.
                squares += Math.Abs(rest) <= 1e-7 * (1 + Math.Abs(innovation[rows[i]])) ? 0 : double.PositiveInfinity;
                continue;
            }

            whitened[done] = rest / array[i, done];
            squares += whitened[done] * whitened[done];
            done++;
        }

        for (int column = 0; column < rank; column++)
        {
            for (int row = 0; row < states; row++)
                mean[row] += array[count + row, column] * whitened[column];
        }

        Misfit = 0.5 * (squares - rank);
        return logPeak - 0.5 * squares;
    }

    /// <summary>Makes the result the gain times the given matrix, which has H's rows.</summary>
    public ColumnMatrix GainTimes(ColumnMatrix matrix, ColumnMatrix result)
    {
        result.Clear(states, matrix.Columns);
        for (int column = 0; column < matrix.Columns; column++)
            Apply(matrix.Column(column), result.Column(column));
        return result;
    }
}
