namespace Spindrift.Autodiff;

/// <summary>Parameters laid end to end, so that gradients, optimiser moments and snapshots are plain arrays.</summary>
internal sealed class ParameterVector(IEnumerable<Parameter> parameters)
{
    public IReadOnlyList<Parameter> Parameters { get; } = [.. parameters];

    /// <summary>The step scale of networks' weights.</summary>
    public float WeightScale { get; init; } = 1;

    public int Count => Parameters.Sum(parameter => parameter.Count);

    public float[] Values() => [.. Parameters.SelectMany(parameter => parameter.ToArray())];

    public float[] StepScales() => [.. Parameters.SelectMany(parameter =>
        parameter.StepScales ?? Enumerable.Repeat(parameter.IsWeight ? WeightScale : 1, parameter.Count))];

    public void Set(ReadOnlySpan<float> values)
    {
        foreach (Parameter parameter in Parameters)
        {
            parameter.Set(values[..parameter.Count]);
            values = values[parameter.Count..];
        }
    }

    public void ReadGradient(Tape tape, Span<float> gradient)
    {
        foreach (Parameter parameter in Parameters)
        {
            tape.WriteGradient(parameter, gradient);
            gradient = gradient[parameter.Count..];
        }
    }
}
