namespace Spindrift;

/// <summary>Tells from a run's gradients which parameters were never trained, and which were still on their way.</summary>
internal sealed class Convergence(ParameterVector parameters, StageState state, int iterations)
{
    private const int FewestUpdates = 10, LongestList = 8;

    /// <summary>A slope of the loss per step that is too slight to matter, however steady.</summary>
    private const double Flat = 1e-3;

    private readonly double[] sums = state.Extra("late_sums", parameters.Count);
    private readonly double[] squares = state.Extra("late_squares", parameters.Count);
    private readonly double[] updates = state.Extra("late_updates", 1);
    private readonly float[] scales = parameters.StepScales();

    /// <summary>Takes in the gradient of an update, if that is in the last fifth of the run.</summary>
    public void Add(ReadOnlySpan<double> gradient)
    {
        if (state.Iteration < iterations - Math.Max(FewestUpdates, iterations / 5))
            return;
        updates[0]++;
        for (int i = 0; i < sums.Length; i++)
        {
            sums[i] += gradient[i] * scales[i];
            squares[i] += Math.Pow(gradient[i] * scales[i], 2);
        }
    }

    /// <summary>The names of those without any gradient. A short column is a list of separate values, each named apart.</summary>
    public IEnumerable<(Parameter Parameter, string Name)> Untrained()
    {
        // A network's inner layers get their first gradient at the second update.
        if (state.Iteration - state.Skipped < 2)
            yield break;
        foreach ((Parameter parameter, int start, int[] free) in Entries())
        {
            int[] idle = [.. free.Where(i => state.Squares[i] == 0)];
            if (idle.Length > 0 && idle.Length == free.Length)
                yield return (parameter, parameter.Name);
            else if (idle.Length > 0 && parameter is { Columns: 1, Rows: <= LongestList })
                yield return (parameter, $"{parameter.Name}[{string.Join(", ", idle.Select(i => i - start))}]");
        }
    }

    /// <summary>Those whose gradient still pointed one way at the end, by more than its noise explains.</summary>
    public IEnumerable<Parameter> Unsettled() =>
        Entries().Where(each => updates[0] >= FewestUpdates && each.Free.Any(IsSteady)).Select(each => each.Parameter);

    private bool IsSteady(int entry)
    {
        double mean = Math.Abs(sums[entry]) / updates[0];
        double noise = Math.Sqrt(Math.Max(0, squares[entry] / updates[0] - mean * mean));
        return mean > Flat && mean > noise * Math.Max(0.7, 5 / Math.Sqrt(updates[0]));
    }

    private IEnumerable<(Parameter Parameter, int Start, int[] Free)> Entries()
    {
        int start = 0;
        foreach (Parameter parameter in parameters.Parameters)
        {
            yield return (parameter, start, [.. Enumerable.Range(start, parameter.Count).Where(i => scales[i] != 0)]);
            start += parameter.Count;
        }
    }
}
