namespace Spindrift;

/// <summary>Bounds a stage's work by the rows that it filters, so that its result never depends on a clock.</summary>
internal static class FilterBudget
{
    /// <summary>The rows that a stage may filter, for a model of one state and one reading.</summary>
    private const double Rows = 1.6e7;

    /// <summary>The iterations that it can afford on the data.</summary>
    public static int Iterations(SpecifiedModel model, Corpus data, int values) =>
        (int)Math.Clamp(RowsForEach(model, values) / data.Steps, 3, 100);

    /// <summary>The rows for each pass in all. An iteration takes a pass for each value, and a few to try its step.</summary>
    public static double RowsForEach(SpecifiedModel model, int values) =>
        Rows / (1 + model.StateSize * (model.StateSize + model.ObservationSize) / 16.0) / (values + 3);
}
