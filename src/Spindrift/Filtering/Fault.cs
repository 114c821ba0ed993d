namespace Spindrift;

/// <summary>What went wrong at a step, and what the filter did about it.</summary>
public enum Fault
{
    /// <summary>Nothing.</summary>
    None,

    /// <summary>The observation was absurd, or left every weight zero. The step was taken as a prediction.</summary>
    ObservationIgnored,

    /// <summary>The state was lost or overflowed. The filter began again from the initial distribution.</summary>
    Restarted,

    /// <summary>Transport resampling stopped at its iteration limit, short of its tolerance.</summary>
    TransportUnconverged,
}
