using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>The initial state, dynamics or measurement that a specification describes, built in the model's units.</summary>
internal sealed class Part
{
    private readonly string name;
    private readonly ModelSpecification model;
    private readonly PartSpecification specification;
    private readonly Units units;
    private readonly Scaling output;
    private readonly StateFeatures inputs;
    private readonly Network? network;
    private readonly float[] noise;

    public Part(string name, PartSpecification given, ModelSpecification model, Units units)
    {
        (this.name, this.model, this.units, specification) = (name, model, units, WithImpliedMatrix(given, model));
        output = name == "measurement" ? units.Observations : units.States;
        inputs = new(model, given.Inputs);
        Matrix<double>? factor = specification.Covariance is null ? null : ScaledFactor(specification.Covariance);
        noise = [.. Enumerable.Range(0, output.Count).Select(row => (float)(factor?.Row(row).L2Norm() ?? 1))];

        // A volatility's linear part is a log-variance, so the observation's scale enters it as an offset.
        Scaling linearOutput = given.Kind == "volatility"
            ? Scaling.None(output.Count) with { Offsets = [.. output.Scales.Select(scale => 2 * Math.Log(scale))] }
            : output;
        Linear = new(name, specification, units, linearOutput, noise, inputs.Includes);
        network = given.Layers is { } layers ? new($"{name}.network", output.Count, layers, Activation.Elu) : null;
        if (factor is not null)
        {
            bool isDiagonal = !given.Learns("covariance") && factor.EnumerateIndexed().All(at => at.Item1 == at.Item2 || at.Item3 == 0);
            Covariance = new($"{name}.covariance", factor, given.Learns("covariance") || given.Learns("variances"),
                isDiagonal ? null : (row, column) => given.Learns("covariance") && SensorOf(row) == SensorOf(column));
            Frame = new(output.Count, Mean, _ => Covariance.Factor, name == "measurement" ? model.ObservedAngles : model.StateAngles);
        }

        Distribution = Assemble();
    }

    public Distribution Distribution { get; }

    /// <summary>The Gaussian beneath any flows.</summary>
    public Gaussian? Frame { get; }

    public LinearMap Linear { get; }

    public Covariance? Covariance { get; }

    /// <summary>The specification with the values as they now stand.</summary>
    public PartSpecification Describe()
    {
        Matrix<double> scales = CreateMatrix.DenseOfDiagonalArray(output.Scales);
        return Linear.Describe(specification) with
        {
            Covariance = Covariance is null || !(specification.Learns("covariance") || specification.Learns("variances"))
                ? specification.Covariance
                : scales * CreateMatrix.DenseOfArray(Covariance.ToArray()) * scales,
            DegreesOfFreedom = specification.Learns("degrees_of_freedom")
                ? ((StudentT)Distribution).DegreesOfFreedom
                : specification.DegreesOfFreedom,
        };
    }

    /// <summary>Fills in the matrix of the kinds that fix it.</summary>
    public static PartSpecification WithImpliedMatrix(PartSpecification part, ModelSpecification model)
    {
        int states = model.States.Count, half = model.Columns.States.Count / 2;
        double step = model.Columns.TimeStep is > 0 and var seconds ? seconds : 1;
        return part.Kind switch
        {
            "random-walk" or "odometry" => part with { Matrix = CreateMatrix.DenseIdentity<double>(states) },
            "constant-velocity" => part with
            {
                Matrix = CreateMatrix.Dense(states, states, (row, column) => row == column ? 1 : row < half && column == row + half ? step : 0),
            },
            "volatility" when states == model.Observations.Count =>
                part with { Matrix = part.Matrix ?? CreateMatrix.DenseIdentity<double>(states) },
            "student-t" => part with { DegreesOfFreedom = part.DegreesOfFreedom ?? 4 },
            _ => part,
        };
    }

    private Distribution Assemble()
    {
        IReadOnlyList<FlowSpecification> flows = specification is { Kind: "flow", Flows.Count: 0 }
            ? [new("spline") { Hidden = 16 }, new("tails")]
            : specification.Flows;
        var builder = new FlowBuilder(inputs, name switch { "dynamics" => ["previous", "action"], "measurement" => ["state"], _ => [] });
        return specification.Kind switch
        {
            "uniform" => new Uniform(Scaled(specification.Low!), Scaled(specification.High!)),
            "point" => new PointMass(output.Count, Mean),
            "volatility" => new Volatility(output.Count, Mean),
            "poisson" => new Poisson(output.Count, Mean),
            "student-t" => new StudentT(Frame!, specification.DegreesOfFreedom!.Value, specification.Learns("degrees_of_freedom"), name),
            "score" => LearnedScore(),
            _ when specification.Sensors is { Count: > 1 } sensors => new Sensors(Frame!,
                [.. sensors.Select((sensor, index) => (Rows(sensor), builder.Noise($"{name}.sensor{index}", flows, sensor.Count)))]),
            _ => builder.Around(Frame!, name, flows),
        };
    }

    private Tensor Mean(Conditions given) => name == "initial"
        ? Linear.Apply(null, given)
        : Tape.Current.Recall(this, Source(given), (self: this, given), static c => c.self.ComputeMean(c.given));

    private Tensor Source(Conditions given) => name == "dynamics" ? given.Previous : given.State;

    private Tensor ComputeMean(Conditions given)
    {
        Tensor source = Source(given);
        Tensor mean = specification.Kind == "odometry" ? source + Odometry.Move(source, given.Action, units) : Linear.Apply(source, given);
        return network is null ? mean : Tensor.MultiplyAdd(
            network.Apply(inputs.Of(source), name == "dynamics" ? given.Action : null), Tensor.Of(noise.Length, 1, noise), mean);
    }

    private Score LearnedScore()
    {
        var compatibility = new Network($"{name}.score", 1, specification.Layers ?? [32], Activation.Elu);
        return new(output.Count, (value, given) =>
        {
            Tensor residual = Covariance!.Factor.Whiten(Frame!.Residual(value, given));
            Features features = new Features(residual.Asinh(), null).WithOwn(inputs.Of(given.State));
            return compatibility.Apply(features.Own) + Fused.NormalLogDensity(residual, 0f);
        });
    }

    private Matrix<double> ScaledFactor(Matrix<double> covariance) => Spindrift.Covariance.LowerFactor(
        covariance.MapIndexed((row, column, value) =>
            SensorOf(row) == SensorOf(column) ? value / output.Scales[row] / output.Scales[column] : 0),
        $"{name}.covariance");

    private int SensorOf(int row) => specification.Sensors?.Index().First(sensor => sensor.Item.Contains(model.Observations[row])).Index ?? 0;

    private int[] Rows(IReadOnlyList<string> sensor) => [.. model.Observations.Index().Where(row => sensor.Contains(row.Item)).Select(row => row.Index)];

    private double[] Scaled(Vector<double> values) => [.. values.Select((value, row) => (double)output.ToModel(row, value))];
}
