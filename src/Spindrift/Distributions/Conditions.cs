namespace Spindrift;

/// <summary>What a distribution may depend on at one step. Clouds have a column for each particle; the rest have one.</summary>
public readonly record struct Conditions
{
    private readonly Tensor? previous, state, action, observation;
    private readonly double? interval;

    /// <summary>How many draws to make.</summary>
    public int Particles { get; init; }

    /// <summary>The number of the step, from 0.</summary>
    public long Step { get; init; }

    /// <summary>The time since the step before, counted in the model's time steps. It is 1 where they are even.</summary>
    public double Interval { get => interval ?? 1; init => interval = value; }

    /// <summary>The time at this step, in the units of the data's time column.</summary>
    internal double Time { get; init; }

    /// <summary>Each column's own interval and time, where the columns are rows of data and not particles.</summary>
    internal (double Interval, double Time)[]? Clocks { get; init; }

    /// <summary>The cloud one step earlier. Step 0 has none.</summary>
    public Tensor Previous { get => previous ?? throw Absent("previous state"); init => previous = value; }

    /// <summary>The cloud at this step. Only the measurement has it.</summary>
    public Tensor State { get => state ?? throw Absent("state"); init => state = value; }

    /// <summary>The action that led to this step.</summary>
    public Tensor Action { get => action ?? throw Absent("action"); init => action = value; }

    /// <summary>This step's observation, with zeros where it is missing. Only a proposal may depend on it.</summary>
    public Tensor Observation { get => observation ?? throw Absent("observation"); init => observation = value; }

    /// <summary>1 for the observation's rows that are present and 0 for the others; null when all are.</summary>
    internal Tensor? Present { get; init; }

    /// <summary>A recurrent model's summary of the steps before this one.</summary>
    internal Tensor? Memory { get; init; }

    /// <summary>What the states and the observation are measured from; null for zero. A user's own model has none.</summary>
    internal Origin? Origin { get; init; }

    internal Tensor AbsolutePrevious => Origin.Add(Previous, Origin?.Previous);

    internal Tensor AbsoluteState => Origin.Add(State, Origin?.State);

    internal Tensor AbsoluteObservation =>
        Origin is null ? Observation : Origin.Add(Observation, Origin.Observation) * (Present ?? 1f);

    private static InvalidOperationException Absent(string what) => new($"This part of the model has no {what} to depend on.");
}
