namespace Spindrift;

/// <summary>
/// An orientation that could be anything has no mean to linearise about, and from a poor guess the update can settle half a turn
/// from the truth. So it is tried from twelve, which leave no orientation more than a quarter turn away.
/// </summary>
internal static class OrientationSearch
{
    private const int Starts = 12;

    /// <summary>A quaternion whose parts are less sure than this could be anything.</summary>
    private const double Vague = 0.3;

    /// <summary>Moves the mean's quaternion to the start from which the update fits the readings best.</summary>
    public static void Choose(double[] mean, ColumnMatrix root, QuaternionRows? quaternion, IteratedUpdate update, StepRow row)
    {
        if (quaternion?.Rows is not { } rows || root.RowLength(rows[1]) < Vague)
            return;
        (int best, double least) = (0, double.PositiveInfinity);
        for (int start = 0; start < Starts; start++)
        {
            Place(mean, rows, start);
            if (double.IsFinite(update.Run(mean, root, row)) && update.Misfit < least)
                (best, least) = (start, update.Misfit);
        }

        Place(mean, rows, best);
    }

    /// <summary>The corners of the 24-cell, one of each opposite pair.</summary>
    private static void Place(double[] mean, int[] rows, int start)
    {
        for (int part = 0; part < rows.Length; part++)
            mean[rows[part]] = start < 4 ? part == start ? 1 : 0 : ((start - 4) >> part & 1) == 0 ? 0.5 : -0.5;
    }
}
