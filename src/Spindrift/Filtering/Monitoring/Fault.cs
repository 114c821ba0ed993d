namespace Spindrift;

/// <summary>What went wrong at a step, and what the filter did about it. The gravest is given.</summary>
public enum Fault
{
    /// <summary>Nothing.</summary>
    None,

    /// <summary>A reading was absurd, stuck or a fault code, and was set aside. The others were used.</summary>
    ObservationIgnored,

    /// <summary>The state was lost or overflowed, and the filter has found it afresh from the readings.</summary>
    Restarted,

    /// <summary>Transport resampling stopped at its iteration limit, short of its tolerance.</summary>
    TransportUnconverged,

    /// <summary>The readings disagree with the estimate. Its bands are widened, and the state is being looked for.</summary>
    Lost,
}
