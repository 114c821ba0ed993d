using MathNet.Numerics.LinearAlgebra;
using Spindrift.Equations;

namespace Spindrift;

/// <summary>The initial state, dynamics or measurement that a specification describes, built in the model's units.</summary>
internal sealed class Part
{
    private readonly string name;
    private readonly ModelSpecification model;
    private readonly PartSpecification specification;
    private readonly Scaling output;
    private readonly StateFeatures inputs;
    private readonly Distribution unwidened;
    private readonly LinearMap? linear;

    public Part(string name, PartSpecification given, ModelSpecification model, Units units, BoundEquations? equations)
    {
        (this.name, Equations) = (name, equations);
        this.model = model;
        specification = WithImpliedMatrix(given, model);
        output = IsMeasurement ? units.Observations : units.States;
        inputs = new(model, given.Inputs);
        Matrix<double>? factor = specification.Covariance is null ? null : ScaledFactor(specification.Covariance);

        // How far each row can move alone before the density notices. It is far less than its noise if rows are tied together.
        Matrix<double>? whitener = factor?.Inverse();
        float[] leeway = [.. Enumerable.Range(0, output.Count).Select(row => (float)(1 / whitener?.Column(row).L2Norm() ?? 1))];

        // A quaternion is only ever turned, so its rows of the linear map stay as they are.
        AngleRows angles = IsMeasurement ? model.ObservedAngles : model.StateAngles;
        foreach (int row in name == "initial" ? [] : angles.Quaternion?.Rows ?? [])
            leeway[row] = 0;

        // A volatility's linear part is a log-variance, so the observation's scale enters it as an offset.
        Scaling linearOutput = given.Kind == "volatility"
            ? Scaling.None(output.Count) with { Offsets = [.. output.Scales.Select(scale => 2 * Math.Log(scale))] }
            : output;
        linear = equations is not null ? null : new(name, specification, units, linearOutput, leeway, inputs.Includes);
        if (factor is not null)
        {
            Covariance = BuildCovariance(factor);
            Frame = new(output.Count, Mean, given => MeanFunction?.Factor(given) ?? Covariance.Factor, angles);
        }
        else if (equations is not null && PlainEquations is null)
        {
            Frame = new(output.Count, Mean, equations.Factor, angles);
        }

        MeanFunction = name == "initial" ? null : new(name, specification, model, units, linear, equations, Covariance);
        unwidened = equations is not null && Frame is null ? new DrawnEquations(equations, angles) : Assemble();
        Distribution = MeanFunction is not null && Frame is not null && unwidened.IsNormalised
            && (MeanFunction.Fades || (angles.Quaternion is not null && unwidened != Frame))
            ? new Widened(unwidened, Frame, MeanFunction.NoiseFactors)
            : unwidened;
    }

    public Distribution Distribution { get; }

    /// <summary>The Gaussian beneath any flows.</summary>
    public Gaussian? Frame { get; }

    public LinearMap Linear => linear ?? throw new InvalidOperationException("Equations have no linear map.");

    public BoundEquations? Equations { get; }

    /// <summary>Its equations, if no network or flow stands on them.</summary>
    public BoundEquations? PlainEquations => specification.HasNetworks ? null : Equations;

    public Covariance? Covariance { get; }

    /// <summary>Null for the initial state, whose mean is a constant.</summary>
    public PartMean? MeanFunction { get; }

    /// <summary>Whether its columns come in groups that are independent, so that a batch may lack different ones.</summary>
    public bool HasSensorGroups => unwidened is Sensors;

    private bool IsMeasurement => name == "measurement";

    private bool LearnsNoise => specification.Learns("covariance") || specification.Learns("variances");

    /// <summary>The specification with the values as they now stand.</summary>
    public PartSpecification Describe()
    {
        Matrix<double> scales = CreateMatrix.DenseOfDiagonalArray(output.Scales);
        return (linear?.Describe(specification) ?? specification) with
        {
            Covariance = Covariance is not { HasChanged: true }
                ? specification.Covariance
                : (scales * CreateMatrix.DenseOfArray(Covariance.ToArray()) * scales)
                    .MapIndexed((row, column, value) => IsExact(row) || IsExact(column) ? 0 : value),
            DegreesOfFreedom = specification.Learns("degrees_of_freedom")
                ? ((StudentT)unwidened).DegreesOfFreedom
                : specification.DegreesOfFreedom,
        };
    }

    /// <summary>Fills in the matrix of the kinds that fix it.</summary>
    public static PartSpecification WithImpliedMatrix(PartSpecification part, ModelSpecification model)
    {
        int states = model.States.Count;
        return part.Kind switch
        {
            "random-walk" or "odometry" => part with { Matrix = CreateMatrix.DenseIdentity<double>(states) },
            "constant-velocity" => part with { Matrix = ConstantVelocity(model) },
            "volatility" when states == model.Observations.Count =>
                part with { Matrix = part.Matrix ?? CreateMatrix.DenseIdentity<double>(states) },
            "student-t" => part with { DegreesOfFreedom = part.DegreesOfFreedom ?? 4 },
            _ => part,
        };
    }

    /// <summary>The first half of the user's states are positions, and the second half their velocities.</summary>
    private static Matrix<double> ConstantVelocity(ModelSpecification model)
    {
        int half = model.Columns.States.Count / 2;
        double step = model.Columns.TimeStep is > 0 and var seconds ? seconds : 1;
        Matrix<double> matrix = CreateMatrix.DenseIdentity<double>(model.States.Count);
        for (int position = 0; position < half; position++)
            matrix[position, position + half] = step;
        return matrix;
    }

    /// <summary>An equation that was given no noise is meant to keep none.</summary>
    private bool IsExact(int row) => Equations is not null && specification.Covariance![row, row] == 0;

    private Covariance BuildCovariance(Matrix<double> factor)
    {
        bool learnsCorrelations = specification.Learns("covariance");
        bool isDiagonal = !learnsCorrelations && factor.EnumerateIndexed().All(at => at.Item1 == at.Item2 || at.Item3 == 0);
        bool MayCorrelate(int row, int column) => learnsCorrelations && SensorOf(row) == SensorOf(column);
        var covariance = new Covariance($"{name}.covariance", factor, LearnsNoise, isDiagonal ? null : MayCorrelate);
        if (Equations is not null)
            covariance.LogScale.StepScales = [.. Enumerable.Range(0, output.Count).Select(row => IsExact(row) ? 0f : 1)];
        return covariance;
    }

    private Distribution Assemble()
    {
        IReadOnlyList<FlowSpecification> flows = specification is { Kind: "flow", Flows.Count: 0 }
            ? [new("spline") { Hidden = 16 }, new("tails")]
            : specification.Flows;
        string[] usualGiven = name switch { "dynamics" => ["previous", "action"], "measurement" => ["state"], _ => [] };
        var builder = new FlowBuilder(inputs, usualGiven);
        (int[], Distribution) Group(IReadOnlyList<string> sensor, int index) =>
            (Rows(sensor), builder.SensorNoise($"{name}.sensor{index}", flows, sensor.Count));

        return specification.Kind switch
        {
            "uniform" => new Uniform(Scaled(specification.Low!), Scaled(specification.High!)),
            "point" => new PointMass(output.Count, Mean),
            "volatility" => new Volatility(output.Count, Mean),
            "poisson" => new Poisson(output.Count, Mean),
            "student-t" => new StudentT(
                Frame!, specification.DegreesOfFreedom!.Value, specification.Learns("degrees_of_freedom"), name),
            "score" => LearnedScore(),
            _ when specification.Sensors is { Count: > 1 } sensors => new Sensors(Frame!, [.. sensors.Select(Group)]),
            _ => builder.Around(Frame!, name, flows),
        };
    }

    private Tensor Mean(Conditions given) => MeanFunction?.At(given) ?? Linear.Apply(null, given);

    private Score LearnedScore()
    {
        var compatibility = new Network($"{name}.score", 1, specification.Layers ?? [32], Activation.Elu);
        return new(Frame!, (residual, given) =>
        {
            Features features = new Features(residual.Asinh(), null).WithOwn(inputs.Of(given.AbsoluteState));
            return compatibility.Apply(features.Own) + Fused.NormalLogDensity(residual, 0f);
        });
    }

    private Matrix<double> ScaledFactor(Matrix<double> covariance) => Covariance.FlooredFactor(
        covariance.MapIndexed((row, column, value) =>
            SensorOf(row) == SensorOf(column) ? value / output.Scales[row] / output.Scales[column] : 0),
        $"{name}.covariance",
        row => Math.Min(
            (IsMeasurement ? NoiseFloors.OfReading(model, row) : NoiseFloors.OfState(model, row)) / output.Scales[row],
            Equations is null ? double.PositiveInfinity : NoiseFloors.OfEquations));

    private int SensorOf(int row) =>
        specification.Sensors?.Index().First(sensor => sensor.Item.Contains(model.Observations[row])).Index ?? 0;

    private int[] Rows(IReadOnlyList<string> sensor) =>
        [.. model.Observations.Index().Where(row => sensor.Contains(row.Item)).Select(row => row.Index)];

    private double[] Scaled(Vector<double> values) => [.. values.Select((value, row) => (double)output.ToModel(row, value))];
}
