namespace Spindrift;

/// <summary>The size of a <see cref="Locator"/>, and how far it is believed.</summary>
internal sealed record LocatorSpecification
{
    /// <summary>Its weight in the reported belief. At 0 it only says where to search, and at 1 it is the tracker.</summary>
    public double Share { get; init; }

    /// <summary>A factor on the width of its bands.</summary>
    public double Spread { get; init; } = 1;

    /// <summary>The rows of each network's memory.</summary>
    public int Size { get; init; } = 32;

    /// <summary>The networks whose estimates are averaged.</summary>
    public int Members { get; init; } = 6;

    /// <summary>Why a model can have no locator; null if it can.</summary>
    public static string? Obstacle(ModelSpecification model) =>
        model.Images is not null ? "reads images"
        : model.Columns.States.Count == 0 ? "reports no states"
        : model.HasEquations && new ModelEquations(model).HasDiscreteStates ? "has discrete states"
        : null;

    public Locator Build(ModelSpecification model)
    {
        int states = model.Columns.States.Count;
        var readings = new Embedding(model.ObservedAngles, model.Observations.Count);
        return new(readings, model.Columns.Actions.Count, new(model.StateAngles, states), states, Members, Size)
        {
            Share = Share,
            Spread = Spread,
        };
    }
}
