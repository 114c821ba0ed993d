namespace Spindrift.Equations;

/// <summary>The rows of a formula's inputs: the states, the actions, the clock, then the draws or the values to score.</summary>
internal readonly record struct InputLayout(int States, int Actions)
{
    /// <summary>dt, the length of this step.</summary>
    public int Length => States + Actions;

    /// <summary>t, the time at its end.</summary>
    public int Time => Length + 1;

    /// <summary>The length of a usual step.</summary>
    public int TimeStep => Length + 2;

    public int FirstDraw => Length + 3;
}
