namespace Spindrift;

/// <summary>Why a reading was set aside.</summary>
internal enum SensorFault : byte
{
    None,
    Absurd,
    Code,
    Stuck,
}

/// <summary>Things that make a step's answer less sure than it looks.</summary>
[Flags]
internal enum Doubts
{
    None = 0,
    TransportUnconverged = 1,

    /// <summary>Next to no particles fitted the readings, whether or not tempering then found some.</summary>
    Collapsed = 2,

    /// <summary>The model asks for no proposal, but needed the Gaussian one.</summary>
    ProposalReplaced = 4,

    /// <summary>The cloud is about as narrow as float32 can resolve where it is.</summary>
    Imprecise = 8,

    /// <summary>The networks were not trained on such states, actions or readings.</summary>
    OutsideRange = 16,

    /// <summary>The first readings lay far outside the initial distribution.</summary>
    FarStart = 32,

    /// <summary>An angle that should be in radians looks as if it were in degrees.</summary>
    NotRadians = 64,

    /// <summary>The step was not whole, and the dynamics belong to no continuous-time process.</summary>
    Interpolated = 128,

    /// <summary>The step was not one time step long, and the dynamics do not read its length.</summary>
    IntervalIgnored = 256,

    /// <summary>Too few of the step's particles have descendants at the end to smooth it by all the later rows.</summary>
    FewAncestors = 512,

    /// <summary>The sampled paths all pass through a few particles here.</summary>
    SharedPaths = 1024,

    /// <summary>The dynamics' density is not that of their draws.</summary>
    WrongDensity = 2048,

    /// <summary>A fixed lag reaches back to where the particles have few ancestors.</summary>
    LongLag = 4096,

    /// <summary>The locator and the filter put the state in different places.</summary>
    Disagreement = 8192,
}

/// <summary>A reading that was set aside, in the user's units.</summary>
internal readonly record struct SetAsideReading(int Column, double Value, SensorFault Reason);

/// <summary>All that a step has to confess.</summary>
internal readonly record struct StepHealth(Fault Fault, Doubts Doubts, SetAsideReading[]? SetAside = null)
{
    public bool IsSound => this == default;

    public bool IsLost => Fault is Fault.Lost or Fault.Restarted;
}
