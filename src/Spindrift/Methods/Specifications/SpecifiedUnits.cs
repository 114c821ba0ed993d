using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>Chooses the model's units from a specification alone, and keeps any units within what its kinds allow.</summary>
internal static class SpecifiedUnits
{
    public static Units Of(ModelSpecification model)
    {
        if (model.HasEquations)
            return EquationUnits.Of(model);
        PartSpecification initial = model.Initial, measurement = Part.WithImpliedMatrix(model.Measurement, model);
        Vector<double> centre = initial.Offset ?? (initial.Low! + initial.High!) / 2;
        Matrix<double> spread = InitialSpread(model), matrix = measurement.Matrix!;
        Vector<double> expected = matrix * centre + (measurement.Offset ?? CreateVector.Dense<double>(model.Observations.Count));
        Vector<double> variances = measurement.Covariance is null
            ? expected.Map(logVariance => Math.Exp(Math.Clamp(logVariance, -60, 60)), Zeros.Include)
            : (matrix * spread).TransposeAndMultiply(matrix).Diagonal() + measurement.Covariance.Diagonal();
        return Constrain(model, new(
            new([.. centre], [.. spread.Diagonal().Select(Scale)]),
            new([.. expected], [.. variances.Select(Scale)]),
            Scaling.None(model.Columns.Actions.Count)));
    }

    /// <summary>Angles become radians, counts are never scaled, and a volatility's observations are never centred.</summary>
    public static Units Constrain(ModelSpecification model, Units units)
    {
        Scaling observations = model.Measurement.Kind switch
        {
            "poisson" => Scaling.None(units.Observations.Count),
            "volatility" => units.Observations with { Offsets = new double[units.Observations.Count] },
            _ => units.Observations,
        };
        ModelEquations? equations = model.HasEquations ? new(model) : null;
        Scaling states = equations is { HasDiscreteStates: true } ? Scaling.None(units.States.Count) : units.States;
        return new(
            Unscale(states, model.StateAngles, _ => false),
            Unscale(observations, model.ObservedAngles, row => equations?.Measurement?.DrawsWhole(row) == true), units.Actions);
    }

    /// <summary>The initial state's covariance. A point has none, so one step's noise stands in.</summary>
    private static Matrix<double> InitialSpread(ModelSpecification model) => model.Initial switch
    {
        { Covariance: { } covariance } => covariance,
        { Kind: "uniform" } box => CreateMatrix.DenseOfDiagonalVector((box.High! - box.Low!).PointwisePower(2) / 12),
        _ => model.Dynamics.Covariance!,
    };

    private static double Scale(double variance) => !double.IsFinite(variance)
        ? throw new InputException("The model's values are so large that its variances overflow. Use smaller units.")
        : variance > 0 ? Math.Sqrt(variance) : 1;

    private static Scaling Unscale(Scaling scaling, AngleRows angles, Func<int, bool> isCount) => new(
        [.. scaling.Offsets.Select((offset, row) => angles.IsRotation(row) || isCount(row) ? 0 : offset)],
        [.. scaling.Scales.Select((scale, row) => angles.IsRotation(row) || isCount(row) ? angles.ScaleOf(row) : scale)]);
}
