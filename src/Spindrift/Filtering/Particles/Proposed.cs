namespace Spindrift;

/// <summary>Particles that are drawn but not yet weighed.</summary>
/// <param name="Particles">A column each.</param>
/// <param name="LogCorrection">log prior / proposal; null where they come from the prior itself.</param>
internal readonly record struct Proposed(Tensor Particles, Tensor? LogCorrection = null)
{
    public Tensor Correct(Tensor logWeights) => LogCorrection is null ? logWeights : logWeights + LogCorrection;

    /// <summary>Makes such particles weightless copies of a sound one, since NaN spoils a sum even at weight zero.</summary>
    public Proposed WithoutNonFinite()
    {
        if (float.IsFinite(Particles.Detach().Sum()[0, 0]))
            return this;
        Tensor isSound = Tensor.Less(Particles.Abs().SumRows(), float.PositiveInfinity);
        int standIn = Math.Max(0, isSound.Values().IndexOf(1));
        Span<int> sources = Ancestors.Blank(Particles.Columns);
        for (int i = 0; i < sources.Length; i++)
            sources[i] = isSound[0, i] > 0 ? i : standIn;
        return new(Particles.Gather(sources), (LogCorrection ?? 0f) + isSound.Log());
    }
}
