namespace Spindrift.Equations;

/// <summary>The three parts of a model.</summary>
internal enum Role
{
    Initial,
    Dynamics,
    Measurement,
}

internal static class RoleNames
{
    /// <summary>What specifications and messages call a part.</summary>
    public static string Name(this Role role) => role.ToString().ToLowerInvariant();
}

/// <summary>The names that one part's equations must set, and those that they may read.</summary>
/// <param name="Role">The part.</param>
/// <param name="Columns">The model's columns.</param>
/// <param name="States">Its states, hidden ones included.</param>
/// <param name="Parameters">Its parameters.</param>
internal sealed record PartNames(Role Role, Columns Columns, IReadOnlyList<string> States, ParameterTable Parameters)
{
    /// <summary>What may go without an equation, and is then 0.</summary>
    public IReadOnlyList<string> Optional { get; init; } = [];

    public IReadOnlyList<string> Outputs => Role == Role.Measurement ? Columns.Observations : States;

    public InputLayout Layout => new(States.Count, Columns.Actions.Count);

    /// <summary>A full turn in a column's units; 0 if it is no angle.</summary>
    public double PeriodOf(string name) => Columns.Degrees.Contains(name) ? 360 : Columns.Angles.Contains(name) ? Math.Tau : 0;
}
