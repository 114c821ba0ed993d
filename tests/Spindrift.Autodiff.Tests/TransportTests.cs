using System.Text.Json;
using Spindrift.Autodiff.Kernels;

namespace Spindrift.Autodiff.Tests;

public class TransportTests
{
    private static readonly Dictionary<string, JsonElement> Cases =
        JsonFixture.Load("transport.json").EnumerateArray().ToDictionary(item => item.GetProperty("name").GetString()!);

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory, MemberData(nameof(Names))]
    public void Particles_and_gradients_agree_with_unrolled_Sinkhorn(string name)
    {
        JsonElement known = Cases[name];
        Tape tape = Poison.Tape();
        using Tape.Scope scope = tape.Activate();
        (Parameter particles, Parameter logWeights, Tensor moved, float error) = Resample(known, new(1e-6f, 20_000));
        tape.Backward((moved * Tensor.Of(particles.Rows, particles.Columns, known.Floats("cotangent"))).Sum());

        Assert.InRange(error, 0, 1e-6f);
        double[] expected = known.Numbers("resampled");
        Close.Each(expected, moved.ToArray(), 2e-7, "particles", floor: 200 * (expected.Max() - expected.Min()));
        Close.Each(known.Numbers("grad_particles"), tape.GradientOf(particles), 1e-3, "gradient of the particles");
        Close.Each(known.Numbers("grad_log_weights"), tape.GradientOf(logWeights), 1e-3, "gradient of the weights");
    }

    [Fact]
    public void Too_few_iterations_are_reported_and_still_give_barycentres()
    {
        using Tape.Scope scope = Poison.Tape().Activate();
        (Parameter particles, _, Tensor moved, float error) = Resample(Cases["small epsilon"], new(1e-6f, 3));
        Assert.InRange(error, 1e-2f, 2);
        Assert.All(moved.ToArray(), value => Assert.InRange(value, particles.ToArray().Min(), particles.ToArray().Max()));
    }

    /// <summary>The fixture has a row for each particle. Its centre and scale carry no gradient.</summary>
    private static (Parameter, Parameter, Tensor, float) Resample(JsonElement known, SinkhornLimits limits)
    {
        float[] weights = known.Floats("log_weights"), values = known.Floats("particles");
        int count = weights.Length, size = values.Length / count;
        Parameter particles = Poison.Parameter(count, size, values), logWeights = Poison.Parameter(1, count, weights);
        Tensor cloud = particles.Tensor.Transpose(), centre = cloud.Detach().SumColumns() / count, centred = cloud - centre;
        float variance = centred.Square().SumColumns().ToArray().Max() / count;
        Tensor points = centred / MathF.Sqrt(variance * size * known.Floats("epsilon")[0]);
        Tensor moved = Fused.Transport(points, centred, logWeights - logWeights.Tensor.LogSumExp(), limits, out float error);
        return (particles, logWeights, (moved + centre).Transpose(), error);
    }
}
