using Spindrift.Equations;

namespace Spindrift;

/// <summary>A specification's parameters and equations, checked and compiled.</summary>
internal sealed class ModelEquations
{
    public ModelEquations(ModelSpecification model)
    {
        Table = new(model.Parameters);
        string[] columns = [.. model.States, .. model.Observations, .. model.Columns.Actions];
        if (Table.Names.Intersect(columns).FirstOrDefault() is { } twice)
            throw new InputException($"{twice} is both a parameter and a column or state. Rename the parameter.");
        Initial = Compile(Role.Initial, model.Initial, optional: model.States);
        Dynamics = Compile(Role.Dynamics, model.Dynamics, optional: []);
        Measurement = Compile(Role.Measurement, model.Measurement, optional: model.Measurement.Ignored);

        PartEquations? Compile(Role role, PartSpecification part, IReadOnlyList<string> optional) => part.Equations is { } text
            ? new(text, new(role, model.Columns, model.States, Table) { Optional = optional })
            : null;
    }

    public ParameterTable Table { get; }

    /// <summary>It may leave states out, for training to fill in.</summary>
    public PartEquations? Initial { get; }

    public PartEquations? Dynamics { get; }

    public PartEquations? Measurement { get; }

    public IEnumerable<PartEquations> Parts => new[] { Initial, Dynamics, Measurement }.OfType<PartEquations>();

    public bool HasDiscreteStates => Parts.Any(part => part != Measurement && part.Draws.Any(draw => draw.Family.IsWhole));

    /// <summary>Why no Gaussian can stand in for the belief; null if one can.</summary>
    public string? GaussianObstacle =>
        !Parts.All(part => part.HasMoments) ? "its equations draw from a few categories, between which there is no mean"
        : Measurement is { MeanReadsState: false } ? "its readings have the same mean in every state"
        : null;

    /// <summary>The last part whose noise one of the parameters' values sets; null if it moves a mean too.</summary>
    public Role? NoiseOf(int entry) => Parts.Any(part => part.Mean.Entries.Contains(entry))
        ? null
        : Parts.LastOrDefault(part => part.Entries.Contains(entry))?.Names.Role;

    /// <summary>The parameters' values that move the chosen states, and that the measurement does not read.</summary>
    public HashSet<int> Moving(Func<int, bool> isChosen) =>
        [.. Dynamics?.EntriesOfMeans(isChosen).Where(entry => Measurement?.Entries.Contains(entry) != true) ?? []];

    public bool Uses(ParameterTable.Declared parameter) => Parts.Any(part => part.Entries.Overlaps(parameter.Entries));
}
