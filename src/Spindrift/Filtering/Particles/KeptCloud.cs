namespace Spindrift;

/// <summary>
/// A filter's cloud between steps, with its origin, its moments, and what it has found out about its own needs.
/// </summary>
internal sealed class KeptCloud(StateSpaceModel model)
{
    public CloudStore Store { get; } = new(model.Angles);

    public bool HasOrigin { get; set; }

    /// <summary>What the particles are measured from; zeros until they need an origin.</summary>
    public double[] Origin { get; } = new double[model.StateSize];

    public double[] Mean { get; } = new double[model.StateSize];

    public double[] Deviation { get; } = new double[model.StateSize];

    public Doubts Doubts { get; set; }

    /// <summary>Whether the particles were made by other means than one step from their parents.</summary>
    public bool IsRebuilt { get; set; }

    /// <summary>The observed steps in a row at which the model's own proposal would not do.</summary>
    public int GuidedSteps { get; set; }

    /// <summary>The step before which the Gaussian proposal is not tried again, because it did not help.</summary>
    public long GuideAfter { get; set; }

    /// <summary>Whether the dynamics are too quiet to part the copies that resampling makes.</summary>
    public bool NeedsKernel { get; set; }

    /// <summary>The step at which that is next measured.</summary>
    public long MeasureAfter { get; set; }

    /// <summary>Takes over what is known of the cloud before; null at a beginning.</summary>
    public void Follow(KeptCloud? before)
    {
        (GuidedSteps, GuideAfter) = (before?.GuidedSteps ?? 0, before?.GuideAfter ?? 0);
        (NeedsKernel, MeasureAfter) = (before?.NeedsKernel ?? false, before?.MeasureAfter ?? 0);
        (Doubts, IsRebuilt) = (Doubts.None, false);
    }

    public void SetOrigin(double[]? origin)
    {
        HasOrigin = origin is not null;
        for (int row = 0; row < Origin.Length; row++)
            Origin[row] = origin?[row] ?? 0;
    }

    public void Transfer(StateTransfer state)
    {
        Store.OwedLogShares.Clear();
        Store.EffectiveSize = state.Value(Store.EffectiveSize);
        foreach (Keepsake part in Store.Parts)
        {
            (int rows, int columns) = (state.Value(part.Block.Rows), state.Value(part.Block.Columns));
            state.CheckSize(rows, columns);
            if (state.IsReading)
                part.Keep(null);
            if (state.IsReading && rows > 0)
                part.Resize(rows, columns).Clear();
            for (int row = 0; row < rows; row++)
                state.Values(part.Block.Row(row));
        }

        if (state.Version == 1)
        {
            SetOrigin(null);
            Follow(null);
            return;
        }

        foreach (double[] values in (double[][])[Origin, Mean, Deviation])
            state.Values<double>(values);
        (HasOrigin, GuidedSteps, GuideAfter) = (state.Value(HasOrigin), state.Value(GuidedSteps), state.Value(GuideAfter));
        (NeedsKernel, MeasureAfter) = (state.Value(NeedsKernel), state.Value(MeasureAfter));
    }
}
