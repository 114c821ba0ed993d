using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>The entries of a model's parameters that are uncertain, as one point, and the values that a user reads.</summary>
internal sealed class FreeValues
{
    private readonly (Parameter Owner, int Index)[] entries;
    private readonly Func<double[]> describe;
    private readonly int[] reported;

    /// <param name="model">A prepared model.</param>
    /// <param name="names">The name of each value. Of those that share one, the first is reported.</param>
    /// <param name="describe">The values as the parameters now stand. Parameters that change none are held fixed.</param>
    public FreeValues(StateSpaceModel model, string[] names, Func<double[]> describe)
    {
        (Model, this.describe) = (model, describe);
        double[] start = describe();
        List<(Parameter, int)> free = [];
        List<int> places = [];
        SortedSet<int> changed = [];
        foreach (Parameter parameter in model.Parameters.Where(parameter => parameter.IsLearned))
        {
            int[] movable = [.. Enumerable.Range(0, parameter.Count).Where(index => parameter.StepScales?[index] is not 0)];
            int[] moved = Moved(parameter, movable, start);
            changed.UnionWith(moved);
            HoldsOthers |= moved.Length == 0 && movable.Length > 0;
            foreach (int index in moved.Length > 0 ? movable : [])
            {
                free.Add((parameter, index));
                places.Add(LearnedEntries + index);
            }

            LearnedEntries += parameter.Count;
        }

        (entries, Places, reported) = ([.. free], [.. places], [.. changed.DistinctBy(index => names[index])]);
        Names = [.. reported.Select(index => names[index])];
        Scales = [.. entries.Select(entry => (double)(entry.Owner.StepScales?[entry.Index] ?? 1))];
        // A number far from zero is no logarithm, and its own size says what a large change is.
        Spans = [.. Point.Select((value, entry) => Math.Max(Scales[entry], Math.Abs(value) > 20 ? Math.Abs(value) : 1))];
    }

    public StateSpaceModel Model { get; }

    public int Count => entries.Length;

    /// <summary>The names of the values that the entries change.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>Whether other learned parameters, such as a network's weights, are held fixed.</summary>
    public bool HoldsOthers { get; }

    /// <summary>The number of entries in all the learned parameters, and the place of each free one among them.</summary>
    public int LearnedEntries { get; }

    /// <inheritdoc cref="LearnedEntries"/>
    public int[] Places { get; }

    /// <summary>A natural step in each entry.</summary>
    public double[] Scales { get; }

    /// <summary>A large change in each entry. A few of them take a bounded value to its bound.</summary>
    public double[] Spans { get; }

    public Vector<double> Point
    {
        get => CreateVector.Dense(Count, entry => (double)Cell(entries[entry]));
        set
        {
            for (int entry = 0; entry < Count; entry++)
                Cell(entries[entry]) = (float)value[entry];
        }
    }

    /// <summary>A step along one entry.</summary>
    public Vector<double> Axis(int entry, double length) => CreateVector.Dense(Count, other => other == entry ? length : 0);

    /// <summary>Moves to a point, and returns the named values there.</summary>
    public Vector<double> ValuesAt(Vector<double> point)
    {
        Point = point;
        double[] all = describe();
        return CreateVector.Dense(reported.Length, index => all[reported[index]]);
    }

    private static ref float Cell((Parameter Owner, int Index) entry) =>
        ref entry.Owner.Block[entry.Index / entry.Owner.Columns, entry.Index % entry.Owner.Columns];

    private int[] Moved(Parameter parameter, int[] movable, double[] start)
    {
        float[] kept = parameter.ToArray();
        // The nudges differ, so that they cannot cancel.
        foreach (int index in movable)
            Cell((parameter, index)) = kept[index] * 0.5f + 0.3f + 0.1f * MathF.Sin(index + 1);
        int[] moved = [.. describe().Index().Where(now => now.Item != start[now.Index]).Select(now => now.Index)];
        parameter.Set(kept);
        return moved;
    }
}
