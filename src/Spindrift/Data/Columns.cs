namespace Spindrift;

/// <summary>Which columns of a table play which part. A model remembers them.</summary>
public sealed record Columns
{
    /// <summary>What the sensors read.</summary>
    public IReadOnlyList<string> Observations { get; init; } = [];

    /// <summary>The names of the hidden state. They are read as truth only where the data has them.</summary>
    public IReadOnlyList<string> States { get; init; } = [];

    /// <summary>Known inputs.</summary>
    public IReadOnlyList<string> Actions { get; init; } = [];

    /// <summary>The states and observations that are angles, in radians.</summary>
    public IReadOnlyList<string> Angles { get; init; } = [];

    /// <summary>The states and observations that are angles, in degrees. Estimates of them are in degrees too.</summary>
    public IReadOnlyList<string> Degrees { get; init; } = [];

    /// <summary>The four states, w first, that are one orientation. q and -q are the same.</summary>
    public IReadOnlyList<string> Quaternion { get; init; } = [];

    /// <summary>The column whose values tell sequences apart.</summary>
    public string? Series { get; init; }

    /// <summary>The column of times, as numbers or dates; or, between commas, columns such as a date and a clock time.</summary>
    public string? Time { get; init; }

    /// <summary>The time between steps, in seconds for dates. Null takes it from the data; 0 makes every row one step.</summary>
    public double? TimeStep { get; init; }

    /// <summary>How times become steps. Reading an uneven log sets it, so that a model's later streams are not rounded.</summary>
    public Timing Timing { get; init; }

    /// <summary>How dates were written in training. It is used where a table leaves that in doubt.</summary>
    public string? DateFormat { get; init; }

    /// <summary>Values that stand for a missing one, such as -200 or 9999.</summary>
    public IReadOnlyList<double> Missing { get; init; } = [];

    /// <summary><c>KEY=VALUE</c> for a reading a row: column KEY names the sensor, and VALUE holds its reading.</summary>
    public string? Pivot { get; init; }

    /// <summary>The column of image paths.</summary>
    public string? Images { get; init; }

    /// <summary>How many bits of 16-bit frames are in use, so that later frames get the same scale.</summary>
    internal int? ImageBits { get; init; }
}
