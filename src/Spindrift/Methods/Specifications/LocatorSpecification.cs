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

    /// <summary>The rows of a running average of each input, which its linear part may read too; 0 for none.</summary>
    public int Average { get; init; }

    /// <summary>The states that are never negative, and whose square roots the networks estimate.</summary>
    public IReadOnlyList<string> Roots { get; init; } = [];

    /// <summary>Why a model can have no locator; null if it can.</summary>
    public static string? Obstacle(ModelSpecification model) =>
        model.Images is not null ? "reads images"
        : model.Columns.States.Count == 0 ? "reports no states"
        : model.HasEquations && new ModelEquations(model).HasDiscreteStates ? "has discrete states"
        : null;

    public Locator Build(ModelSpecification model, Units units)
    {
        int states = model.Columns.States.Count;
        var readings = new Embedding(model.ObservedAngles, model.Observations.Count);
        var outputs = new Embedding(model.StateAngles, states)
        {
            Roots = model.Columns.States.Index().Where(state => Roots.Contains(state.Item))
                .ToDictionary(state => state.Index, state => units.States.Scaled(state.Index, 0)),
        };
        return new(readings, model.Columns.Actions.Count, outputs, states, Members, Size, Average)
        {
            Share = Share,
            Spread = Spread,
        };
    }
}
