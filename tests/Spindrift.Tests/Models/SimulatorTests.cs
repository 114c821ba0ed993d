namespace Spindrift.Tests;

public class SimulatorTests
{
    private static StateSpaceModel Pushed => new(
        initial: PointMass.At(0),
        dynamics: new PointMass(1, c => c.Previous + c.Action),
        measurement: Gaussian.Around(c => c.State, Covariance.Diagonal([1])));

    [Fact]
    public void The_first_row_needs_no_action()
    {
        Sequence drawn = Pushed.Simulate(series: 1, steps: 3, actions: [[], [2], [3]])[0];
        Assert.Equal([0.0, 2, 5], drawn.States!.Flat());
    }

    [Theory]
    [InlineData(new double[0])]
    [InlineData(new[] { 1.0, 2.0 })]
    [InlineData(new[] { double.NaN })]
    public void An_action_that_does_not_fit_is_refused_not_taken_for_zero(double[] action)
    {
        var error = Assert.Throws<InputException>(() => Pushed.Simulate(series: 1, steps: 3, actions: [[0], action, [3]]));
        Assert.StartsWith("Step 1 has", error.Message);
    }
}
