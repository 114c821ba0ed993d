namespace Spindrift;

/// <summary>Which of a step's <see cref="Conditions"/> a flow depends on. Combine them with |.</summary>
[Flags]
public enum Context
{
    /// <summary>A plain flow.</summary>
    None = 0,

    /// <summary>The state one step earlier, for dynamics and proposals.</summary>
    Previous = 1,

    /// <summary>The state, for measurements.</summary>
    State = 2,

    /// <summary>The action.</summary>
    Action = 4,

    /// <summary>The observation, for proposals.</summary>
    Observation = 8,
}
