namespace Spindrift;

/// <summary>One way of making a linear system without true states nonlinear.</summary>
/// <param name="Name">What it adds.</param>
/// <param name="Start">The system with units that have yet to be fitted; null if the data shows no need of them.</param>
internal sealed record SystemForm(string Name, Func<LatentSystem, SystemStages, LatentSystem?> Start)
{
    /// <summary>A linear fit to rectified readings does not show where they fold, so these places are tried.</summary>
    private static readonly double[] Folds = [0.2, 0.6, 1];

    public static SystemForm[] All { get; } =
    [
        new("linear, fitted to free runs", (linear, stages) => stages.Data.Actions > 0 ? linear : null),
        new("polynomial terms", (linear, _) => WithUnits(WithUnits(linear, UnitShape.Square), UnitShape.Cube)),
        new("a network", (linear, _) => WithUnits(linear, UnitShape.Tanh)),
        new("a curved reading", (linear, _) => UnitStarts.InMeasurement(linear, UnitShape.Tanh, 2 * linear.Readings)),
        new("a sensor's limit and a network", (linear, stages) => Bent([UnitStarts.Saturated(linear, stages.Data)], stages)),
        new("a rectified reading and a network", (linear, stages) =>
            Bent(Folds.Select(share => UnitStarts.Rectified(linear, stages.Data, share)), stages)),
    ];

    /// <summary>The form with its means roughly fitted.</summary>
    public LatentSystem? Fit(LatentSystem linear, SystemStages stages) =>
        Start(stages.Data.Actions == 0 ? linear : stages.Roughly(linear), stages) is { } start ? stages.Roughly(start) : null;

    private static LatentSystem WithUnits(LatentSystem system, UnitShape shape) =>
        UnitStarts.InDynamics(system, shape, system.States + 1);

    /// <summary>The dynamics must first adapt to the new reading, or the network would learn to undo it.</summary>
    private static LatentSystem? Bent(IEnumerable<LatentSystem?> starts, SystemStages stages) =>
        starts.OfType<LatentSystem>().Select(start => stages.Closely(stages.Roughly(start)))
            .MinBy(system => system.RunError) is { } best
            ? WithUnits(best, UnitShape.Tanh)
            : null;
}
