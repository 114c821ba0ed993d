namespace Spindrift.IO;

/// <summary>One row of a table, in the user's units. NaN marks a missing value.</summary>
public sealed class Row
{
    internal Row()
    {
    }

    /// <summary>The row's line in its file, counted from 1.</summary>
    public long Line { get; internal init; }

    /// <summary>The series cell as written, or null where the table has no such column.</summary>
    public string? Series { get; internal init; }

    /// <summary>The time cell as written, or null where the table has no such column.</summary>
    public string? Time { get; internal init; }

    /// <summary>Which of the table's sequences the row belongs to, numbered from 0 as they first appear.</summary>
    public int SequenceIndex { get; internal init; }

    /// <summary>Whether this is its sequence's first row.</summary>
    public bool StartsSequence { get; internal init; }

    /// <summary>What the sensors read.</summary>
    public double[] Observation { get; internal init; } = [];

    /// <summary>The known inputs. They are never missing: on a first row, where they are unused, a missing one is 0.</summary>
    public double[] Action { get; internal init; } = [];

    /// <summary>The true state, or null where the table has none of its columns.</summary>
    public double[]? State { get; internal init; }

    /// <summary>The row's image, as a sequence of one frame, or null.</summary>
    public Frames? Frame { get; internal init; }

    /// <summary>The whole steps that the times skip before this row: prediction steps under <see cref="HeldAction"/>.</summary>
    public int MissingSteps { get; internal set; }

    /// <summary>The last action known before this row.</summary>
    public double[] HeldAction { get; internal init; } = [];

    /// <summary>The time since the sequence's row before. NaN on a first row, and where times are not read.</summary>
    internal double Elapsed { get; init; }

    internal string? PreviousTime { get; init; }
}
