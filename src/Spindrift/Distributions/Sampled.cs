namespace Spindrift;

/// <summary>
/// An initial state or dynamics that can be simulated but has no density. Gradients pass through its tensor arithmetic, and
/// through the chances of any draws that it makes from the library's discrete distributions.
/// </summary>
/// <example><code>
/// new Sampled(1, c => c.Previous * (growth + spread * Tensor.Normal(1, c.Particles)).Exp())
/// </code></example>
/// <param name="dimension">The rows of a value.</param>
/// <param name="sample">Draws a column for each particle.</param>
public sealed class Sampled(int dimension, Func<Conditions, Tensor> sample) : Distribution(dimension)
{
    internal override bool HasDensity => false;

    /// <inheritdoc/>
    public override Tensor Sample(Conditions given) => sample(given).Repeat(given.Particles);

    /// <summary>There is none.</summary>
    /// <exception cref="NotSupportedException">Always.</exception>
    public override Tensor LogDensity(Tensor value, Conditions given) => throw new NotSupportedException(
        "A Sampled distribution has no density. Use it only as the initial state or the dynamics, without a proposal.");
}
