using TensorPrimitives = System.Numerics.Tensors.TensorPrimitives;

namespace Spindrift;

/// <summary>One run of a system, a row for each time step, in the user's units. NaN marks a missing value.</summary>
/// <param name="Observations">What the sensors read. The rows are empty where <see cref="Frames"/> are the only sensor.</param>
public sealed record Sequence(double[][] Observations)
{
    /// <summary>Known inputs. The action on row t moves the state from row t-1 to row t.</summary>
    public double[][]? Actions { get; init; }

    /// <summary>True states, where they are known.</summary>
    public double[][]? States { get; init; }

    /// <summary>
    /// The time from row t-1 to row t, counted in the model's time steps. By default each is 1. The first is not used.
    /// </summary>
    public double[]? Intervals { get; init; }

    /// <summary>Each row's time, which equations read as t. By default it counts from 0.</summary>
    public double[]? Times { get; init; }

    /// <summary>An image for each step.</summary>
    public Frames? Frames { get; init; }

    /// <summary>The number of steps.</summary>
    public int Length => Observations.Length;

    /// <summary>Whether the observations already end in each frame's features.</summary>
    internal bool IsEncoded { get; init; }

    /// <summary>The steps from the start of the sequence that this one was cut from. It stands in for absent times.</summary>
    private double StepsBefore { get; init; }

    /// <summary>The steps from <paramref name="start"/> on, sharing this sequence's rows and keeping their times.</summary>
    public Sequence Slice(int start, int length) => new(Observations[start..(start + length)])
    {
        Actions = Actions?[start..(start + length)],
        States = States?[start..(start + length)],
        Intervals = Intervals?[start..(start + length)],
        Times = Times?[start..(start + length)],
        Frames = Frames?.Slice(start, length),
        IsEncoded = IsEncoded,
        StepsBefore = Times is null && length > 0 ? StepsTo(start) : 0,
    };

    /// <summary>Consecutive pieces of <paramref name="length"/> steps. The last holds whatever is left.</summary>
    public IEnumerable<Sequence> Windows(int length)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(length);
        return Enumerable.Range(0, (int)(((long)Length + length - 1) / length))
            .Select(window => Slice(window * length, Math.Min(length, Length - window * length)));
    }

    internal bool HasStates => States?.Any(row => !row.All(double.IsNaN)) ?? false;

    internal double[] ActionAt(int step) => Actions?[step] ?? [];

    internal double IntervalAt(int step) => Intervals?[step] is { } interval && (step > 0 || interval >= 0) ? interval : 1;

    /// <summary>A row's time. Where there are no <see cref="Times"/>, it counts from 0 in steps of this length.</summary>
    internal double TimeAt(int step, double timeStep) => Times?[step] ?? StepsTo(step) * timeStep;

    /// <summary>The same for every row, in one pass.</summary>
    internal double[] AllTimes(double timeStep)
    {
        if (Times is not null)
            return Times;
        double[] times = new double[Length];
        double steps = StepsBefore;
        for (int step = 0; step < Length; step++)
            times[step] = (steps += step == 0 ? 0 : IntervalAt(step)) * timeStep;
        return times;
    }

    /// <summary>Refuses a sequence whose rows are not of these widths, or whose values could only mislead.</summary>
    internal void Check(int observations, int actions, int states)
    {
        if (Length == 0)
            throw new InputException("A sequence has no rows. Leave it out.");
        int?[] lengths = [Actions?.Length, States?.Length, Intervals?.Length, Times?.Length, Frames?.Count];
        if (lengths.Any(rows => rows is not null && rows != Length))
        {
            throw new InputException(
                $"A sequence has {Length} rows of observations. Give it as many actions, states, intervals, times and frames.");
        }

        for (int step = 0; step < Length; step++)
        {
            CheckRow(step, Observations[step], observations, ActionAt(step), actions);
            CheckInterval(step, IntervalAt(step));
            CheckTime(step, Times?[step]);
            if (States?[step] is { } state && (state.Length > states || state.Any(double.IsInfinity)))
                throw new InputException($"Step {step} has {state.Length} true states. Give {states}, finite or NaN.");
        }
    }

    internal static void CheckInterval(long step, double interval)
    {
        if (step > 0 && !(interval >= 0 && double.IsFinite(interval)))
            throw new InputException($"Step {step} has an interval that is negative or missing. Put the rows in order of time.");
    }

    internal static void CheckTime(long step, double? time)
    {
        if (time is { } value && !double.IsFinite(value))
            throw new InputException($"Step {step} has a time that is missing or infinite. Fill it in.");
    }

    /// <summary>The same for one row. It may have no observation at all, and at step 0 no action.</summary>
    internal static void CheckRow(
        long step, ReadOnlySpan<double> observation, int observations, ReadOnlySpan<double> action, int actions)
    {
        if (observation.Length != observations && !observation.IsEmpty)
        {
            throw new InputException(
                $"Step {step} has {observation.Length} observations. Give the model {observations}, NaN where missing.");
        }

        if (action.Length != actions && !(step == 0 && action.IsEmpty))
            throw new InputException($"Step {step} has {action.Length} actions. Give the model {actions}.");
        foreach (double value in action)
        {
            if (step > 0 && !double.IsFinite(value))
                throw new InputException($"Step {step} has an action that is missing or infinite. Fill it in.");
        }
    }

    private double StepsTo(int step) =>
        StepsBefore + (Intervals is null ? step : TensorPrimitives.Sum<double>(Intervals.AsSpan(1, step)));
}
