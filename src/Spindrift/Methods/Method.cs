namespace Spindrift;

/// <summary>The paper's method, its ablations, and its rivals.</summary>
public enum Method
{
    /// <summary>Flows in the dynamics, the proposal and the measurement.</summary>
    NfDpf,

    /// <summary>Flows in the dynamics only.</summary>
    NfDpfD,

    /// <summary>Flows in the proposal only.</summary>
    NfDpfP,

    /// <summary>Flows in the measurement only.</summary>
    NfDpfM,

    /// <summary>Gaussian parts, and a Gaussian proposal given the observation (Le et al., 2018).</summary>
    Aesmc,

    /// <summary>Gaussian parts, with the dynamics as the proposal.</summary>
    AesmcBootstrap,

    /// <summary>A recurrent cell for each particle, its memory resampled with it (Ma et al., 2020).</summary>
    Pfrnn,

    /// <summary>Neural dynamics, and an unnormalised score as the measurement (Karkus et al., 2018).</summary>
    Pfnet,

    /// <summary>One recurrent network that emits the model's parameters (Rangapuram et al., 2018).</summary>
    DeepSsm,

    /// <summary>A fitted linear-Gaussian model, filtered exactly.</summary>
    Kalman,
}
