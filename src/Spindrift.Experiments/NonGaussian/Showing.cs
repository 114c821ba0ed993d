namespace Spindrift.Experiments;

/// <summary>One filter's showing on the demonstration's test sequences.</summary>
internal sealed record Showing(string Name, StateSpaceModel Model, IReadOnlyList<Estimates> Estimates, Accuracy Accuracy)
{
    public double PositionRmse => double.Hypot(Accuracy.RmseOf(0), Accuracy.RmseOf(1));
}
