namespace Spindrift;

/// <summary>What a distribution may depend on at one step. Clouds have a column for each particle; the rest have one.</summary>
public readonly record struct Conditions
{
    private readonly Tensor? previous, state, action, observation;

    /// <summary>How many draws to make.</summary>
    public int Particles { get; init; }

    /// <summary>The number of the step, from 0.</summary>
    public long Step { get; init; }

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

    private static InvalidOperationException Absent(string what) => new($"This part of the model has no {what} to depend on.");
}
