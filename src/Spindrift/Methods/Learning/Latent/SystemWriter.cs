using MathNet.Numerics.LinearAlgebra;
using Spindrift.Equations;

namespace Spindrift;

/// <summary>Writes a <see cref="LatentSystem"/> out in the user's units: as matrices, or with units as equations.</summary>
internal sealed class SystemWriter(LatentSystem system, LatentRuns data)
{
    private readonly Columns columns = Intake.WithLatent(data.Names.Columns, system.States);
    private readonly List<ParameterSpecification> parameters = [];

    /// <summary>Null if its filter overflows on the data, or it is larger than equations may be.</summary>
    public SpecifiedModel? Write()
    {
        Vector<double>[] states = [.. StateBasis.Estimates(system, data).EnumerateColumns()];
        if (!states.All(state => state.All(double.IsFinite)))
            return null;

        Matrix<double> scales = CreateMatrix.DenseOfDiagonalArray(data.Units.Observations.Scales);
        Matrix<double> readings = scales * system.Measurement.Outer;
        readings.SetColumn(system.States, readings.Column(system.States) + CreateVector.Dense(data.Units.Observations.Offsets));
        UnitLayer measurement = system.Measurement with { Outer = readings };
        UnitLayer dynamics =
            system.Dynamics with { Outer = OfActions(system.Dynamics.Outer), Inner = OfActions(system.Dynamics.Inner) };

        bool isLinear = system.UnitCount == 0;
        PartSpecification moves = isLinear ? Matrices(dynamics) : Equations(Role.Dynamics, dynamics);
        PartSpecification reads = isLinear ? Matrices(measurement) : Equations(Role.Measurement, measurement);
        Matrix<double> noise =
            Squared(system.NoiseRoot) + CreateMatrix.DenseIdentity<double>(system.Readings) * BatchFilter.LeastNoise;
        return SpecifiedModel.TryBuild(data.Names with
        {
            Columns = columns,
            Method = isLinear ? Method.Kalman : Method.NfDpf,
            Filter = isLinear ? FilterKind.Auto : FilterKind.Gaussian,
            Initial = new("gaussian") { Offset = system.InitialMean.Column(0), Covariance = Squared(system.InitialRoot) },
            WaitsForObservation = !data.ShowsBeginnings,
            Dynamics = moves with { Covariance = Squared(system.ProcessRoot) },
            Measurement = reads with { Covariance = scales * noise * scales },
            Parameters = parameters,
            Range = data.RangeWith(states.Select(state => state.Minimum()), states.Select(state => state.Maximum())),
        }, data.Units with { States = Scaling.None(system.States) });
    }

    /// <summary>
    /// Each row gets a trace of noise of its own, so that the covariance can be factorised again after rounding.
    /// </summary>
    private static Matrix<double> Squared(Matrix<double> root) =>
        root.TransposeAndMultiply(root).MapIndexed((row, column, value) => row == column ? value * (1 + 1e-8) : value);

    /// <summary>A map of scaled actions as one of the user's.</summary>
    private Matrix<double> OfActions(Matrix<double> map)
    {
        (Matrix<double> changed, Scaling actions) = (map.Clone(), data.Units.Actions);
        for (int row = 0; row < map.RowCount; row++)
        {
            for (int action = 0; action < actions.Count; action++)
            {
                double slope = changed[row, system.States + action] /= actions.Scales[action];
                changed[row, system.States + actions.Count] -= slope * actions.Offsets[action];
            }
        }

        return changed;
    }

    private PartSpecification Matrices(UnitLayer layer)
    {
        (int rows, int actions) = (layer.Outer.RowCount, layer.Inputs - system.States);
        return new("linear")
        {
            Matrix = layer.Outer.SubMatrix(0, rows, 0, system.States),
            ActionMatrix = actions == 0 ? null : layer.Outer.SubMatrix(0, rows, system.States, actions),
            Offset = layer.Outer.Column(layer.Inputs),
            Learn = actions == 0 ? ["matrix", "offset", "covariance"] : ["matrix", "action_matrix", "offset", "covariance"],
        };
    }

    private PartSpecification Equations(Role role, UnitLayer layer)
    {
        string[] inputs = [.. columns.States.Concat(columns.Actions).Take(layer.Inputs)
            .Select(name => $" * {EquationTokens.Quoted(name)}"), ""];
        string stem = role == Role.Dynamics ? "latent" : "reading";
        string[] units = [.. layer.Shapes.Select((_, unit) => data.Unused($"{stem}_unit_{unit + 1}"))];
        string[] sums = [.. units.Select((name, unit) => Sum(name, layer.Inner.Row(unit), inputs))];
        string[] terms = [.. inputs, .. units.Select(unit => $" * {unit}")];
        string[] means = [.. layer.Outer.EnumerateRows().Select((weights, row) => Sum($"{stem}_{row + 1}", weights, terms))];
        IEnumerable<string> outputs = role == Role.Dynamics
            ? columns.States.Select(state => $"{EquationTokens.Quoted(state)}'")
            : columns.Observations.Select(EquationTokens.Quoted);
        IEnumerable<string> shaped = layer.Shapes.Zip(sums, (shape, sum) => shape switch
        {
            UnitShape.Square => $"clamp({sum}, -{UnitLayer.PowerLimit}, {UnitLayer.PowerLimit})^2",
            UnitShape.Cube => $"clamp({sum}, -{UnitLayer.PowerLimit}, {UnitLayer.PowerLimit})^3",
            UnitShape.Absolute => $"abs({sum})",
            _ => $"tanh({sum})",
        });
        string text = string.Concat(units.Concat(outputs).Zip(shaped.Concat(means), (name, value) => $"{name} = {value}\n"));
        return new("equations")
        {
            Equations = new($"{role.Name()}.equations", text),
            Inputs = units is [] ? null : [.. columns.States.SkipLast(system.Errors)],
            Learn = ["covariance"],
        };
    }

    /// <summary>Declares the weights that are not zero, and returns their sum with some terms.</summary>
    private string Sum(string owner, Vector<double> weights, string[] terms)
    {
        int[] used = [.. Enumerable.Range(0, terms.Length).Where(term => weights[term] != 0)];
        if (used is [])
            return "0";
        string name = data.Unused($"{owner}_k");
        parameters.Add(new(name, [.. used.Select(term => weights[term])]) { Shape = [used.Length] });
        return string.Join(" + ", used.Select((term, place) => $"{name}[{place + 1}]{terms[term]}"));
    }
}
