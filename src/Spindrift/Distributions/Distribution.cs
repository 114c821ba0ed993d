namespace Spindrift;

/// <summary>
/// A conditional distribution: it can draw particles and score given ones. The initial state, the dynamics, the proposal
/// and the measurement are each one of these.
/// </summary>
/// <param name="dimension">The rows of a value.</param>
public abstract class Distribution(int dimension)
{
    private bool refusesDensity;

    /// <summary>The rows of a value.</summary>
    public int Dimension { get; } = dimension;

    /// <summary>False for a score that does not integrate to one, and so gives no likelihood.</summary>
    internal virtual bool IsNormalised => true;

    /// <summary>False if it can only be sampled, so that <see cref="LogDensity"/> must not be asked for.</summary>
    internal virtual bool HasDensity => !refusesDensity;

    /// <summary>The rows that it treats as angles, if it knows of any.</summary>
    internal virtual AngleRows? WrappedRows => null;

    /// <summary>Draws <see cref="Conditions.Particles"/> values, as a differentiable function of noise.</summary>
    public abstract Tensor Sample(Conditions given);

    /// <summary>The log-density of each column of <paramref name="value"/>, or of one shared column.</summary>
    /// <remarks>An initial state or dynamics that can only be sampled may throw <see cref="NotSupportedException"/>.</remarks>
    public abstract Tensor LogDensity(Tensor value, Conditions given);

    /// <summary>Draws and scores at once. Override it where that is cheaper than doing both.</summary>
    public virtual Draw SampleWithDensity(Conditions given)
    {
        Tensor value = Sample(given);
        return new(value, LogDensity(value, given));
    }

    /// <summary>
    /// The log-density of the rows where <paramref name="present"/> is 1. Unless overridden, the others are integrated out
    /// by sampling, which suits continuous values and costs about twenty draws.
    /// </summary>
    public virtual Tensor LogMarginal(Tensor value, Tensor present, Conditions given) =>
        Marginalisation.LogMarginal(this, value, present, given);

    /// <summary>Draws, and scores the draws if it can. That is how <see cref="HasDensity"/> learns of a user's refusal.</summary>
    internal Tensor TrialDraw(Conditions given)
    {
        if (!HasDensity)
            return Sample(given);
        try
        {
            Tensor value = SampleWithDensity(given).Value;
            if ((value.Rows, value.Columns) == (Dimension, given.Particles))
                LogDensity(value, given);
            return value;
        }
        catch (Exception error) when (error is NotSupportedException or NotImplementedException)
        {
            refusesDensity = true;
            return Sample(given);
        }
    }
}
