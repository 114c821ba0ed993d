using System.Text.Json;
using CsCheck;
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

    /// <summary>
    /// Giving every particle some twins changes neither where it goes nor its gradient, but it takes the cloud past the size
    /// up to which plans are kept.
    /// </summary>
    [Theory, InlineData(2), InlineData(7)]
    public void A_rebuilt_plan_gives_what_a_kept_one_does(int size)
    {
        const int Count = 50, Copies = TransportPlan.Small / Count + 1;
        var random = new RandomSource(3);
        Parameter Draw(int rows) => Poison.Normal(rows, Count, random);
        (Parameter particles, Parameter logWeights) = (Draw(size), Draw(1));
        float[] Run(int copies)
        {
            Tape tape = Poison.Tape();
            using Tape.Scope scope = tape.Activate();
            int[] twins = [.. Enumerable.Range(0, copies * Count).Select(i => i % Count)];
            Tensor cloud = particles.Tensor.Gather(twins), logs = logWeights.Tensor.Gather(twins);
            Tensor moved = Fused.Transport(cloud, cloud, logs - logs.LogSumExp(), new(1e-6f, 1000), out _);
            tape.Backward(moved.Sin().Mean() * Count);
            moved = moved.Gather(twins.AsSpan(0, Count));
            return [.. moved.ToArray(), .. tape.GradientOf(particles), .. tape.GradientOf(logWeights)];
        }

        Close.Each(Run(1).Select(number => (double)number), Run(Copies), 1e-4, "particles and gradients");
    }

    /// <summary>A plan with the wanted marginal keeps the weighted mean.</summary>
    [Fact]
    public void Momentum_converges_on_clustered_heavy_tailed_and_nearly_weightless_clouds() =>
        Seeded.Check(Gen.Select(Gen.Int[2, 150], Gen.Int[1, 4], Gen.Float[0, 8], Gen.Float[0, 12]), 100, given =>
        {
            (int count, int size, float gap, float unevenness) = given;
            using Tape.Scope scope = Poison.Tape().Activate();
            Tensor cloud = Tensor.Normal(size, count).Sinh() + Tensor.Less(Tensor.Uniform(1, count), 0.3f) * gap;
            cloud -= cloud.SumColumns() / count;
            cloud /= cloud.Square().Mean().Sqrt();
            Tensor logs = Tensor.Normal(1, count) * unevenness;
            logs -= logs.LogSumExp();
            Tensor moved = Fused.Transport(cloud / MathF.Sqrt(0.1f * size), cloud, logs, new(1e-3f, 2000), out float error);

            Assert.InRange(error, 0, 1e-3f);
            Tensor drift = moved.SumColumns() / count - (cloud * logs.Exp()).SumColumns();
            Assert.InRange(drift.Abs().ToArray().Max(), 0, 1.1e-3 * cloud.Abs().ToArray().Max());
        });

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
