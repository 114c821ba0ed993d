namespace Spindrift;

/// <summary>Turns plain matrices into a model, which is then filtered exactly.</summary>
internal static class LinearGaussianBuilder
{
    public static SpecifiedModel Build(this LinearGaussianModel matrices)
    {
        static string[] Names(string prefix, int count) => [.. Enumerable.Range(1, count).Select(number => $"{prefix}_{number}")];
        return SpecifiedModel.Build(new()
        {
            Columns = new()
            {
                States = Names("state", matrices.Dynamics.RowCount),
                Observations = Names("observation", matrices.Measurement.RowCount),
                Actions = Names("control", matrices.ActionMatrix?.ColumnCount ?? 0),
            },
            Initial = new("gaussian") { Offset = matrices.InitialMean, Covariance = matrices.InitialCovariance },
            Dynamics = new("linear")
            {
                Matrix = matrices.Dynamics,
                ActionMatrix = matrices.ActionMatrix,
                Offset = matrices.DynamicsOffset,
                Covariance = matrices.DynamicsCovariance,
            },
            Measurement = new("linear")
            {
                Matrix = matrices.Measurement,
                Offset = matrices.MeasurementOffset,
                Covariance = matrices.MeasurementCovariance,
            },
        });
    }
}
