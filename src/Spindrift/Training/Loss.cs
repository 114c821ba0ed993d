namespace Spindrift;

/// <summary>What training minimises. Losses mix by arithmetic: <c>Loss.Elbo + 0.5 * Loss.Rmse</c>.</summary>
public readonly record struct Loss
{
    /// <summary>Minus the evidence lower bound, per step. It needs no true states.</summary>
    public static Loss Elbo => new() { ElboWeight = 1 };

    /// <summary>The root mean square distance of the estimate from the true state, in the user's units.</summary>
    public static Loss Rmse => new() { RmseWeight = 1 };

    /// <summary>Minus the log-density of the true state under the smoothed cloud, which also trains the uncertainty.</summary>
    public static Loss StateLikelihood => new() { StateWeight = 1 };

    /// <summary>The autoencoder's error, for a model that reads images.</summary>
    public static Loss Reconstruction => new() { ReconstructionWeight = 1 };

    internal float ElboWeight { get; init; }

    internal float RmseWeight { get; init; }

    internal float StateWeight { get; init; }

    internal float ReconstructionWeight { get; init; }

    internal bool NeedsStates => RmseWeight != 0 || StateWeight != 0;

    /// <summary>Both losses.</summary>
    public static Loss operator +(Loss a, Loss b) => new()
    {
        ElboWeight = a.ElboWeight + b.ElboWeight,
        RmseWeight = a.RmseWeight + b.RmseWeight,
        StateWeight = a.StateWeight + b.StateWeight,
        ReconstructionWeight = a.ReconstructionWeight + b.ReconstructionWeight,
    };

    /// <summary>A loss with a weight.</summary>
    public static Loss operator *(double weight, Loss loss) => new()
    {
        ElboWeight = (float)weight * loss.ElboWeight,
        RmseWeight = (float)weight * loss.RmseWeight,
        StateWeight = (float)weight * loss.StateWeight,
        ReconstructionWeight = (float)weight * loss.ReconstructionWeight,
    };
}
