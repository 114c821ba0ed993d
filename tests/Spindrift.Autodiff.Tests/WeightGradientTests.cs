namespace Spindrift.Autodiff.Tests;

public class WeightGradientTests
{
    /// <summary>The shape picks the kernel.</summary>
    [Theory]
    [InlineData(21, 7), InlineData(16, 32), InlineData(21, 33), InlineData(15, 7), InlineData(2, 100), InlineData(21, 300)]
    public void It_is_the_sum_of_outer_products(int inputs, int particles)
    {
        const int Outputs = 5;
        var random = new RandomSource(1);
        Parameter Draw(int rows, int columns) => Poison.Normal(rows, columns, random);
        Parameter weights = Draw(Outputs, inputs), input = Draw(inputs, particles), pull = Draw(Outputs, particles);
        Tape tape = Poison.Tape();
        using Tape.Scope scope = tape.Activate();
        tape.Backward((weights.Tensor.Times(input) * pull).Sum() + (weights.Tensor.Times(input) * pull).Sum());

        IEnumerable<double> expected = Enumerable.Range(0, Outputs * inputs).Select(entry =>
            2 * Enumerable.Range(0, particles).Sum(i => (double)pull[entry / inputs, i] * input[entry % inputs, i]));
        Close.Each(expected, tape.GradientOf(weights), 1e-5, "gradient");
    }
}
