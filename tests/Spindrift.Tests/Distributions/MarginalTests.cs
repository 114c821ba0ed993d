namespace Spindrift.Tests;

public class MarginalTests
{
    [Theory, InlineData("noise", 1), InlineData("noise", 2), InlineData("through", 1), InlineData("through", 2),
        InlineData("groups", 1)]
    public void Missing_rows_are_integrated_out_of_a_flow(string form, int missing)
    {
        Gaussian frame =
            Gaussian.Around(_ => 0.3f, Covariance.Full(new[,] { { 1, 0.8, 0.2 }, { 0.8, 1, 0.1 }, { 0.2, 0.1, 0.5 } }));
        Flow flow = Flow.RealNvp(blocks: 1, hidden: 4);
        Distribution law = form switch
        {
            "noise" => frame.WithNoiseThrough(flow),
            "through" => frame.Through(flow),
            _ => new Sensors(frame, [([0, 1, 2], new StandardNormal(3).Through(flow))]),
        };
        var tape = new Tape { IsRecording = false };
        using Tape.Scope scope = tape.Activate();
        law.Sample(new() { Particles = 2 });
        Known.Shake(tape.Parameters, 0.15);
        tape.Reset();

        const int Side = 161;
        const float Cell = 0.1f;
        float[] grid = [.. Enumerable.Range(0, Side).Select(i => (i - Side / 2) * Cell)];
        Tensor points = missing == 1
            ? Tensor.Stack(Tensor.Of(1, Side, grid), 1.1f, -0.4f)
            : Tensor.Stack(Tensor.Of(1, Side * Side, [.. grid.SelectMany(_ => grid)]),
                Tensor.Of(1, Side * Side, [.. grid.SelectMany(value => grid.Select(_ => value))]), -0.4f);
        double exact = law.LogDensity(points, new() { Particles = points.Columns }).Exp().Sum()[0, 0] * Math.Pow(Cell, missing);

        Tensor value = Tensor.Of(3, 1, 0, missing == 1 ? 1.1f : 0, -0.4f), present = Tensor.Of(3, 1, 0, 2 - missing, 1);
        double mean =
            Enumerable.Range(0, 1000).Average(_ => Math.Exp(law.LogMarginal(value, present, new() { Particles = 1 })[0, 0]));
        Assert.Equal(exact, mean, 0.06 * exact);
    }

    [Theory, InlineData(0), InlineData(900), InlineData(4e5), InlineData(1.6e7)]
    public void A_large_count_keeps_its_density(double count)
    {
        using Tape.Scope scope = new Tape().Activate();
        float[] logRates =
            [.. new[] { -3, 0, 0.5, 4, 300 }.Select(z => (float)(Math.Log(count + 1) + z / Math.Sqrt(count + 1e4)))];
        var law = new Poisson(2, _ => Tensor.Stack(Tensor.Of(1, 5, logRates), 7f));
        Tensor found = law.LogDensity(Tensor.Of(2, 1, (float)count, 1100), new() { Particles = 5 });
        static double Exact(double rate, double at) => MathNet.Numerics.Distributions.Poisson.PMFLn(rate, (int)at);
        Close.Each(logRates.Select(log => Exact(Math.Exp(log), count) + Exact(Math.Exp(7), 1100)), found.ToArray(), 1e-3,
            "density");
    }
}
