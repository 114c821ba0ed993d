using MathNet.Numerics.LinearAlgebra;

namespace Spindrift.Tests;

public class FlowTests
{
    private const int Count = 37;

    public static IEnumerable<object[]> Cases =>
        Flows.Cases.Select(flow => new object[] { flow.Kind, flow.Dimension, flow.Conditional });

    [Theory, MemberData(nameof(Cases))]
    public void A_flow_starts_as_the_identity(string kind, int dimension, bool conditional)
    {
        using Tape.Scope scope = new Tape().Activate();
        Tensor x = Tensor.Normal(dimension, Count);
        Mapped mapped = Flows.Create(kind, conditional).Forward(x, Flows.Given(Count));
        double tolerance = kind == "tails" ? 0.1 : 1e-5;
        Close.Each(Doubles(x), mapped.Value.ToArray(), tolerance, "value");
        Close.Each(new double[Count], mapped.LogDeterminant.Repeat(Count).ToArray(), tolerance, "log-determinant");
    }

    [Theory, MemberData(nameof(Cases))]
    public void A_flow_inverts(string kind, int dimension, bool conditional)
    {
        using Tape.Scope scope = new Tape().Activate();
        (Flow flow, Tensor x, Conditions given) = Shaken(kind, dimension, conditional);
        Mapped there = flow.Forward(x, given), back = flow.Inverse(there.Value, given);
        Assert.InRange((there.Value - x).Abs().Mean()[0, 0], 0.01, 10);
        Close.Each(Doubles(x), back.Value.ToArray(), 1e-4, "value");
        Close.Each(Doubles(-there.LogDeterminant), back.LogDeterminant.ToArray(), 1e-4, "log-determinant");
    }

    [Theory, MemberData(nameof(Cases))]
    public void Log_determinants_match_numerical_Jacobians(string kind, int dimension, bool conditional)
    {
        const float Step = 1f / 512;
        using Tape.Scope scope = new Tape().Activate();
        (Flow flow, Tensor x, Conditions given) = Shaken(kind, dimension, conditional);
        foreach (Func<Tensor, Conditions, Mapped> map in new[] { flow.Forward, flow.Inverse })
        {
            Tensor[] slopes = [.. Enumerable.Range(0, dimension).Select(axis => Tensor.Identity(dimension).Gather(axis) * Step)
                .Select(nudge => (map(x + nudge, given).Value - map(x - nudge, given).Value) / (2 * Step))];
            IEnumerable<double> numerical = Enumerable.Range(0, Count).Select(particle =>
                Math.Log(CreateMatrix.Dense<double>(dimension, dimension, (row, axis) => slopes[axis][row, particle])
                    .Determinant()));
            Close.Each(numerical, map(x, given).LogDeterminant.Repeat(Count).ToArray(), 5e-3, map.Method.Name);
        }
    }

    [Theory, MemberData(nameof(Cases))]
    public void One_shared_value_maps_as_its_copies_do_and_only_conditional_flows_heed_conditions(
        string kind, int dimension, bool conditional)
    {
        using Tape.Scope scope = new Tape().Activate();
        (Flow flow, Tensor x, Conditions given) = Shaken(kind, dimension, conditional);
        Tensor shared = Tensor.Normal(dimension, 1);
        Mapped once = flow.Inverse(shared, given), each = flow.Inverse(shared.Repeat(Count), given);
        Close.Each(Doubles(each.Value), once.Value.Repeat(Count).ToArray(), 1e-5, "value");
        Close.Each(Doubles(each.LogDeterminant.Repeat(Count)), once.LogDeterminant.Repeat(Count).ToArray(), 1e-5,
            "log-determinant");
        Assert.All([given with { Action = -1f }, given with { Previous = -given.Previous }], other =>
            Assert.Equal(!conditional,
                flow.Forward(x, given).Value.ToArray().SequenceEqual(flow.Forward(x, other).Value.ToArray())));
    }

    [Fact]
    public void A_planar_flow_stays_invertible_however_hard_it_is_pushed()
    {
        var tape = new Tape();
        using Tape.Scope scope = tape.Activate();
        Flow flow = Flow.Planar();
        flow.Forward(0f, default);
        tape.Parameters.Single(parameter => parameter.Name == "planar.0.w").Set([3]);
        tape.Parameters.Single(parameter => parameter.Name == "planar.0.v").Set([-20]);
        tape.Reset();
        Mapped mapped = flow.Forward(Tensor.Of(1, 41, [.. Enumerable.Range(-20, 41).Select(i => i / 10f)]), default);
        Assert.Equal(mapped.Value.ToArray().Order(), mapped.Value.ToArray());
        Assert.All(mapped.LogDeterminant.ToArray(), value => Assert.InRange(value, -10, 0));
    }

    [Fact]
    public void Real_NVP_refuses_one_dimension()
    {
        using Tape.Scope scope = new Tape().Activate();
        Assert.Contains("planar or spline", Assert.Throws<InputException>(() => Flow.RealNvp().Forward(0f, default)).Message);
    }

    private static (Flow, Tensor, Conditions) Shaken(string kind, int dimension, bool conditional)
    {
        Flow flow = Flows.Create(kind, conditional);
        Flows.Shake(() => flow.Forward(Tensor.Normal(dimension, Count), Flows.Given(Count)), 0.3);
        return (flow, Tensor.Normal(dimension, Count) * 2f, Flows.Given(Count) with { Previous = Tensor.Normal(2, Count) });
    }

    private static IEnumerable<double> Doubles(Tensor values) => values.ToArray().Select(value => (double)value);
}
