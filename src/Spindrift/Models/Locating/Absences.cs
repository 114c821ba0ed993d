namespace Spindrift;

/// <summary>
/// For how many rows each reading was usually missing in training, while others were there. A locator that has always had a
/// sensor goes wrong without it, and its bands do not show that.
/// </summary>
internal sealed class Absences(string name, int readings)
{
    /// <summary>Absences longer than this are all alike.</summary>
    private const int Longest = Locator.WarmUp;

    /// <summary>The rows that any reading may be missing, and the further rows over which trust is then lost.</summary>
    private const double Grace = 4, Fade = 16;

    /// <summary>For each reading, the absence that only one row in a hundred exceeds.</summary>
    public Parameter Usual { get; } = new(name, readings, 1, []);

    /// <summary>Adds a row of inputs to each reading's absence. A row without any readings does not count.</summary>
    public static void Count(ReadOnlySpan<double> inputs, Span<int> absent)
    {
        if (!inputs[..absent.Length].ContainsAnyExcept(double.NaN))
            return;
        for (int reading = 0; reading < absent.Length; reading++)
            absent[reading] = double.IsNaN(inputs[reading]) ? Math.Min(Longest, absent[reading] + 1) : 0;
    }

    /// <summary>Measures the inputs of some sequences.</summary>
    public void Fit(IEnumerable<IEnumerable<double[]>> sequences)
    {
        List<int[]> rows = [];
        foreach (IEnumerable<double[]> sequence in sequences)
        {
            int[] absent = new int[readings];
            foreach (double[] inputs in sequence)
            {
                Count(inputs, absent);
                rows.Add([.. absent]);
            }
        }

        Usual.Set([.. Enumerable.Range(0, readings).Select(
            reading => (float)rows.Select(row => row[reading]).OrderDescending().ElementAt(rows.Count / 100))]);
    }

    /// <summary>0 for usual absences, and 1 or more where the locator is not to be trusted at all.</summary>
    public double Excess(ReadOnlySpan<int> absent)
    {
        double most = 0;
        for (int reading = 0; reading < absent.Length; reading++)
            most = Math.Max(most, (absent[reading] - 2 * Usual[reading] - Grace) / Fade);
        return most;
    }
}
