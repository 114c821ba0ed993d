using System.Text.Json;

namespace Spindrift.Autodiff.Tests;

public class OptimiserTests
{
    [Fact]
    public void Adam_with_clipping_and_step_scales_agrees_with_PyTorch() =>
        Assert.All(JsonFixture.Load("adam.json").EnumerateArray(), known =>
        {
            float[] start = known.Floats("start"), scales = known.Floats("scales");
            var parameters = new ParameterVector(
            [
                new("a", start.AsSpan(..3)) { StepScales = scales[..3] },
                new("b", 1, 2, start.AsSpan(3..)) { StepScales = scales[3..] },
            ]);
            var adam = new Adam(parameters, known.Floats("clip")[0]);
            foreach ((int step, JsonElement gradient) in known.GetProperty("gradients").EnumerateArray().Index())
            {
                Assert.True(adam.Step(gradient.Floats(), known.Floats("rate")[0]));
                Close.Each(known.GetProperty("values")[step].Numbers(), parameters.Values(), 1e-5, $"step {step}");
            }
        });

    [Theory]
    [InlineData(float.NaN)]
    [InlineData(float.NegativeInfinity)]
    public void A_gradient_that_is_not_finite_changes_nothing(float bad)
    {
        var parameter = new Parameter("a", 1f, 2f);
        var adam = new Adam(new([parameter]), clipNorm: 1);
        Assert.False(adam.Step([1, bad], 0.1f));
        Assert.Equal([1f, 2f], parameter.ToArray());
        Assert.Equal(0, adam.Steps);
        Assert.Equal([0f, 0f, 0f, 0f], adam.Means.Concat(adam.Squares));
    }

    [Fact]
    public void The_cosine_schedule_warms_up_and_falls_to_a_hundredth()
    {
        int[] iterations = [0, 29, 500, 999];
        float[] rates = [.. iterations.Select(i => Schedule.Cosine.At(i, 1000))];
        Close.Each([1 / 30.0, 0.998, 0.505, 0.01], rates, 1e-3, "rate", floor: 0);
        Assert.Equal(1, Schedule.Constant.At(0, 1000));
    }
}
