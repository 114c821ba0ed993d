namespace Spindrift;

/// <summary>How states, observations and actions pass between the user's units and the model's.</summary>
internal sealed record Units(Scaling States, Scaling Observations, Scaling Actions);
