namespace Spindrift;

/// <summary>What a window's readings are compared with.</summary>
internal enum Predicted
{
    /// <summary>The filter's prediction from the row before: the likelihood.</summary>
    OneStep,

    /// <summary>A free run's means, from the state that the filter finds in the first rows.</summary>
    Means,

    /// <summary>That run's means and variances.</summary>
    Bands,
}

/// <summary>Some scaled rows to predict.</summary>
/// <param name="Rows">The rows.</param>
/// <param name="Kind">How they are predicted.</param>
/// <param name="FirstScored">The rows before this one only serve to find the state.</param>
internal sealed record PredictionWindow(Sequence Rows, Predicted Kind, int FirstScored)
{
    /// <summary>What each error counts for.</summary>
    public double Weight { get; init; } = 1;

    /// <summary>The rows whose readings the filter takes in.</summary>
    public int Seen => Kind == Predicted.OneStep ? Rows.Length : FirstScored;

    /// <summary>The column of each reading that is scored.</summary>
    public IEnumerable<int> Scored =>
        Rows.Observations.Skip(FirstScored)
            .SelectMany(row => Enumerable.Range(0, row.Length).Where(at => !double.IsNaN(row[at])));

    /// <summary>How many those are.</summary>
    public int Count { get; } = Rows.Observations.Skip(FirstScored).Sum(row => row.Count(double.IsFinite));
}
