using CsCheck;

namespace Spindrift.Tests;

public class ResamplerTests
{
    /// <summary>Log-weights from even to wildly uneven, of which all but one may be impossible or NaN.</summary>
    private static readonly Gen<float[]> LogWeights =
        from count in Gen.Int[2, 70]
        from spread in Gen.Int[0, 4]
        from values in Gen.Int[-110, 100].Array[count]
        from survivor in Gen.Int[0, count - 1]
        select values.Select((value, i) => i == survivor || value >= -100 ? value * spread * spread / 100f
            : value % 2 == 0 ? float.NegativeInfinity : float.NaN).ToArray();

    public static TheoryData<string> Names => [.. Resampler.Names];

    [Theory, MemberData(nameof(Names))]
    public void Any_weights_give_as_many_finite_particles_with_a_usable_total(string name) => Seeded.Check(LogWeights, 60, logs =>
    {
        using Tape.Scope scope = new Tape().Activate();
        Cloud after = Resampler.Named(name).Resample(CloudOf(Tensor.Normal(3, logs.Length), Row(logs)));
        Assert.Equal((3, logs.Length), (after.Particles.Rows, after.Count));
        Assert.All(after.Particles.ToArray(), value => Assert.InRange(value, -7, 7));
        Assert.Equal(0, after.LogWeights.LogSumExp()[0, 0], name == "soft" ? 0.7 : 1e-5);
    });

    [Theory]
    [InlineData("systematic", 1)]
    [InlineData("stop-gradient", 1)]
    [InlineData("marginal", 1)]
    [InlineData("stratified", 2)]
    [InlineData("multinomial", 25)]
    public void Copies_stay_near_their_expected_number_and_the_weightless_get_none(string name, double slack) =>
        Seeded.Check(LogWeights, 100, logs =>
        {
            using Tape.Scope scope = new Tape { Random = new((ulong)logs.Length) }.Activate();
            Cloud before = CloudOf(Indices(logs.Length), Row(logs));
            float[] picks = Resampler.Named(name).Resample(before).Particles.ToArray();
            foreach ((int index, float weight) in before.Weights.ToArray().Index())
                Assert.Equal(weight * logs.Length, picks.Count(pick => pick == index), weight == 0 ? 0 : slack);
        });

    [Theory]
    [InlineData("systematic")]
    [InlineData("stratified")]
    [InlineData("multinomial")]
    [InlineData("stop-gradient")]
    [InlineData("soft")]
    public void Each_particle_keeps_its_weight_on_average(string name)
    {
        const int Repeats = 4000;
        using Tape.Scope scope = new Tape().Activate();
        double[] weights = [0.03, 0.4, 0.12, 0.25, 0.2], kept = new double[5];
        Cloud before = CloudOf(Indices(5), Row([.. weights.Select(weight => (float)Math.Log(weight))]));
        for (int repeat = 0; repeat < Repeats; repeat++)
        {
            Cloud after = Resampler.Named(name).Resample(before);
            for (int i = 0; i < 5; i++)
                kept[(int)after.Particles[0, i]] += Math.Exp(after.LogWeights[0, i]) / Repeats;
        }

        Assert.All(weights.Zip(kept), pair =>
            Assert.Equal(pair.First, pair.Second, 4 * Math.Sqrt(pair.First * (1 - pair.First) / 5 / Repeats)));
    }

    /// <summary>Weighing N(0, 1) by exp(tilt x) gives N(tilt, 1), whose mean has the derivative 1 in the tilt.</summary>
    [Theory]
    [InlineData("transport", 1)]
    [InlineData("stop-gradient", 1)]
    [InlineData("kernel", 1)]
    [InlineData("systematic", 0)]
    public void The_mean_and_its_gradient_survive(string name, double slope)
    {
        var tape = new Tape();
        using Tape.Scope scope = tape.Activate();
        var tilt = new Parameter("tilt", 0.5f);
        Tensor x = Row([.. Enumerable.Range(0, 1000)
            .Select(i => (float)MathNet.Numerics.Distributions.Normal.InvCDF(0, 1, (i + 0.5) / 1000))]);
        Cloud after = Resampler.Named(name).Resample(CloudOf(x, x * tilt));
        Tensor mean = (after.Particles * after.LogWeights.Exp()).Sum();
        tape.Backward(mean);
        Assert.Equal(0.5, mean[0, 0], 0.03);
        Assert.Equal(slope, tape.GradientOf(tilt)[0], 0.05);
    }

    [Fact]
    public void Diffusion_keeps_two_modes_apart_with_their_weights()
    {
        using Tape.Scope scope = new Tape().Activate();
        Tensor x = Row([.. Enumerable.Range(0, 200).Select(i => i % 2 * 2f - 1)]);
        Cloud before = CloudOf(x, x * 0.5f);
        Resampler diffusion = Resampler.Diffusion(duration: 2, steps: 16);
        float[] after = [.. Enumerable.Range(0, 20).SelectMany(_ => diffusion.Resample(before).Particles.ToArray())];
        Assert.Equal((1 + Math.Tanh(0.5)) / 2, after.Average(value => value > 0 ? 1 : 0), 0.025);
        Assert.InRange(after.Average(value => Math.Abs(value) < 0.5 ? 1 : 0), 0, 0.005);
    }

    [Fact]
    public void The_gradient_through_diffusion_is_that_of_finite_differences()
    {
        static (double Value, double Slope) At(float value)
        {
            var tape = new Tape { Random = new(1) };
            using Tape.Scope scope = tape.Activate();
            var tilt = new Parameter("tilt", value);
            Tensor x = Tensor.Normal(2, 40) * tilt + 3f;
            Tensor loss = Resampler.Diffusion(1, 4).Resample(CloudOf(x, x[0] * tilt)).Particles.Square().Sum();
            tape.Backward(loss);
            return (loss[0, 0], tape.GradientOf(tilt)[0]);
        }

        double difference = (At(0.702f).Value - At(0.698f).Value) / 0.004;
        Assert.Equal(difference, At(0.7f).Slope, 0.01 * Math.Abs(difference));
    }

    [Fact]
    public void Diffusion_keeps_the_spread_and_the_correlation_of_a_Gaussian_cloud()
    {
        using Tape.Scope scope = new Tape().Activate();
        Tensor first = Tensor.Normal(1, 1000), second = first * 0.008f + Tensor.Normal(1, 1000) * 0.006f;
        Tensor after = Resampler.Diffusion().Resample(CloudOf(Tensor.Stack(first, second), Tensor.Filled(1, 1000, 0))).Particles;
        Assert.Equal(1, after[0].Square().Mean().Sqrt()[0, 0], 0.08);
        Assert.Equal(0.01, after[1].Square().Mean().Sqrt()[0, 0], 0.0008);
        Assert.Equal(0.008, (after[0] * after[1]).Mean()[0, 0], 0.0012);
    }

    [Theory, MemberData(nameof(Names))]
    public void Angles_about_the_seam_stay_there(string name)
    {
        using Tape.Scope scope = new Tape().Activate();
        Tensor particles = Tensor.Stack((Tensor.Normal(1, 200) * 0.2f + MathF.PI).WrapAngle(), Tensor.Normal(1, 200) + 50f);
        Cloud after = Resampler.Named(name).Resample(CloudOf(particles, Tensor.Normal(1, 200)) with { Angles = new(2, [0]) });
        Assert.InRange(after.Particles[0].Cos().ToArray().Max(), -1, -0.6);
        Assert.Equal(50, after.Particles[1].Mean()[0, 0], 0.4);
    }

    [Theory]
    [InlineData(true, 0.75, 1.1)]
    [InlineData(false, 0, 0.3)]
    public void Only_whitened_transport_keeps_the_spread_of_a_small_coordinate(bool whiten, double least, double most)
    {
        using Tape.Scope scope = new Tape().Activate();
        Cloud before = CloudOf(Tensor.Normal(2, 300) * Tensor.Of(2, 1, 1000, 1), Tensor.Filled(1, 300, 0));
        Cloud after = Resampler.Transport(new() { Whiten = whiten }).Resample(before);
        Assert.InRange(after.Particles[1].Square().Mean().Sqrt()[0, 0], least, most);
        Assert.False(after.IsInexact);
    }

    [Fact]
    public void Unwhitened_transport_scales_the_cloud_as_the_paper_does() =>
        Assert.All(JsonFixture.Load("transport.json").EnumerateArray(), known =>
        {
            using Tape.Scope scope = new Tape().Activate();
            double[][] rows = known.Rows("particles");
            Tensor particles = Tensor.Of(rows.Length, rows[0].Length, known.Floats("particles")).Transpose();
            Resampler transport = Resampler.Transport(
                new() { Epsilon = known.Numbers("epsilon")[0], Whiten = false, Tolerance = 1e-6, MaxIterations = 20_000 });
            Cloud after = transport.Resample(CloudOf(particles, Row(known.Floats("log_weights"))));
            Close.Each(known.Numbers("resampled"), after.Particles.Transpose().ToArray(), 1e-6, "particles", floor: 1000);
        });

    [Theory, MemberData(nameof(Names))]
    public void Identical_particles_stay_put(string name)
    {
        using Tape.Scope scope = new Tape().Activate();
        Cloud after = Resampler.Named(name).Resample(CloudOf(Tensor.Filled(2, 50, 123.4f), Tensor.Normal(1, 50)));
        Close.Each(Enumerable.Repeat(123.4, 100), after.Particles.ToArray(), 1e-6, "particles");
    }

    private static Tensor Row(float[] values) => Tensor.Of(1, values.Length, values);

    private static Tensor Indices(int count) => Row([.. Enumerable.Range(0, count).Select(index => (float)index)]);

    private static Cloud CloudOf(Tensor particles, Tensor logWeights)
    {
        (Tensor total, Tensor weights, _) = Fused.Normalise(logWeights);
        var angles = new AngleRows(particles.Rows, null);
        return new() { Particles = particles, LogWeights = logWeights - total, Weights = weights, Angles = angles };
    }
}
