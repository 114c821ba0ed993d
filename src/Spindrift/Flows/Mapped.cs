namespace Spindrift;

/// <summary>Mapped values, and the row of log |det J| of the map that was applied to each.</summary>
/// <param name="Value">The mapped values.</param>
/// <param name="LogDeterminant">The log of the factor by which the map stretched volume.</param>
public readonly record struct Mapped(Tensor Value, Tensor LogDeterminant);
