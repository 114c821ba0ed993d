using System.Runtime.Intrinsics;
using Spindrift.Equations;
using TensorPrimitives = System.Numerics.Tensors.TensorPrimitives;

namespace Spindrift;

/// <summary>
/// Linearises the parts that are nothing but equations, in double and off the tape. That is several times faster than
/// drawing from them, and smooth enough in the parameters to take differences in those too.
/// </summary>
/// <param name="model">The model.</param>
/// <param name="others">What linearises the other parts.</param>
/// <param name="tape">The tape that holds the parameters' values.</param>
internal sealed class EquationLineariser(SpecifiedModel model, ILineariser others, Tape tape) : ILineariser
{
    private readonly CentralDifferences differences = new(model.StateSize);
    private readonly Linearisation initial = new(model.StateSize), dynamics = new(model.StateSize);
    private readonly Linearisation measurement = new(model.Measurement.Dimension);

    private readonly double[] masses = model.MeasurementPart.PlainEquations?.Equations is { HasDensity: true } equations
        && Enumerable.Range(0, model.Measurement.Dimension).Any(equations.DrawsWhole)
            ? new double[model.Measurement.Dimension] : [];

    public bool IsLinear => false;

    /// <summary>Whether readings from a heavy tail count for less. That is a jump, which a fit cannot differentiate.</summary>
    public bool DiscountsOutliers { get; init; } = true;

    public double? TailLogDensity(ReadOnlySpan<double> point, StepRow row) =>
        DiscountsOutliers && model.MeasurementPart.PlainEquations is not { Equations.IsGaussian: true }
            ? others.TailLogDensity(point, row)
            : null;

    public ReadOnlySpan<double> CountLogMasses(ReadOnlySpan<double> point, StepRow row)
    {
        if (masses is [])
            return [];
        using Tape.Scope scope = tape.Activate();
        model.MeasurementPart.PlainEquations!.CountLogMasses(point, row.Observation, row.Action, row.Interval, row.Time, masses);
        return masses;
    }

    public Linearisation Initial(StepRow row) => model.InitialPart.PlainEquations is null
        ? others.Initial(row)
        : Linearise(model.InitialPart, default, default, row, initial);

    public Linearisation Dynamics(ReadOnlySpan<double> point, ReadOnlySpan<double> deviation, StepRow row) =>
        model.DynamicsPart.PlainEquations is null || row.Interval == 0
            ? others.Dynamics(point, deviation, row)
            : Linearise(model.DynamicsPart, point, deviation, row, dynamics);

    public Linearisation Measurement(ReadOnlySpan<double> point, ReadOnlySpan<double> deviation, StepRow row) =>
        model.MeasurementPart.PlainEquations is null
            ? others.Measurement(point, deviation, row)
            : Linearise(model.MeasurementPart, point, deviation, row, measurement);

    /// <summary>Sigma points can lie where the equations have no value, such as below zero. They are then drawn in.</summary>
    private Linearisation Linearise(
        Part part, ReadOnlySpan<double> point, ReadOnlySpan<double> deviation, StepRow row, Linearisation result)
    {
        using Tape.Scope scope = tape.Activate();
        for (double reach = 1; reach > 1e-3; reach /= 4)
        {
            Evaluate(part, point, deviation, reach, row, result);
            if (double.IsFinite(TensorPrimitives.Sum<double>(result.Mean)))
                break;
        }

        return result;
    }

    private void Evaluate(
        Part part, ReadOnlySpan<double> point, ReadOnlySpan<double> deviation, double reach, StepRow row, Linearisation result)
    {
        BoundEquations equations = part.PlainEquations!;
        (int states, int draws, int rows) = (point.Length, equations.Equations.Draws.Count, result.Mean.Length);
        // Each observation has a draw of its own, so one lane shows all of their deviations.
        bool isSeparate = result == measurement && draws > 0;
        int axes = isSeparate ? 0 : draws, differenced = 1 + 2 * (states + axes);
        Lanes inputs = equations.Inputs(differenced + (isSeparate ? 1 : 0), row.Action, row.Interval, row.Time);
        PlaceStates(inputs, point, deviation, reach);
        for (int draw = 0; draw < draws; draw++)
        {
            Span<double> noise = inputs.Row(equations.Equations.Names.Layout.FirstDraw + draw);
            if (isSeparate)
            {
                noise[^1] = 1;
            }
            else
            {
                noise[1 + 2 * (states + draw)] = CentralDifferences.Reach;
                noise[2 + 2 * (states + draw)] = -CentralDifferences.Reach;
            }
        }

        Lanes values = equations.Moments(inputs);
        Normalise(values, result == measurement ? null : model.Angles.Quaternion);
        AngleRows angles = result == measurement ? model.ObservedAngles : model.Angles;
        CentralDifferences.Begin(result, states, axes, known: isSeparate || part.Covariance is not null ? rows : 0);
        if (part.Covariance is { } covariance)
            SetNoise(result.Noise, covariance.Factor, result == dynamics ? Math.Sqrt(row.Interval) : 1);
        for (int output = 0; output < rows; output++)
        {
            Span<double> at = values.Row(output);
            foreach (ref double value in at)
                value = (value - equations.Output.Offsets[output]) / equations.Output.Scales[output];
            if (isSeparate)
                result.Noise[output, output] = at[^1] - at[0];
            differences.Fill<double>(result, output, at[..differenced], axes, angles, from: 0);
        }
    }

    private void PlaceStates(Lanes inputs, ReadOnlySpan<double> point, ReadOnlySpan<double> deviation, double reach)
    {
        Scaling units = model.Units.States;
        for (int state = 0; state < point.Length; state++)
        {
            double centre = units.ToUser(state, point[state]), scale = units.Scales[state];
            double wanted = CentralDifferences.StepFor(deviation[state], model.Angles.IsRotation(state));
            double step = Math.Max(wanted * reach, 1e-7 + 1e-10 * Math.Abs(centre) / scale);
            inputs.Share(state, centre);
            Span<double> values = inputs.Row(state);
            (values[1 + 2 * state], values[2 + 2 * state]) = (centre + step * scale, centre - step * scale);
            differences.SetStep(state, step, Math.Min(1, wanted / step));
        }

        if (!point.IsEmpty)
            Normalise(inputs, model.Angles.Quaternion);
    }

    private static void Normalise(Lanes lanes, QuaternionRows? quaternion)
    {
        if (quaternion?.Rows is not { } rows)
            return;
        foreach (int row in rows)
            lanes.Row(row);
        for (int place = 0; place < lanes.Width; place++)
        {
            Vector512<double> square = Vector512.Create(1e-300);
            foreach (int row in rows)
                square += lanes.At(row, place) * lanes.At(row, place);
            foreach (int row in rows)
                lanes.Vectors(row)[place] /= Vector512.Sqrt(square);
        }
    }

    private static void SetNoise(ColumnMatrix noise, Factor factor, double scale)
    {
        for (int row = 0; row < noise.Rows; row++)
        {
            for (int column = factor.IsDiagonal ? row : 0; column <= row; column++)
                noise[row, column] = scale * factor.Scale.Value[row, factor.IsDiagonal ? 0 : column];
        }
    }
}
