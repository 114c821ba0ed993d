namespace Spindrift.IO;

/// <summary>One row of a table, in the user's units. NaN marks a missing value.</summary>
public sealed class Row
{
    /// <summary>A gap of more steps than this is crossed in one.</summary>
    private const int LongGap = 1000;

    internal Row()
    {
    }

    /// <summary>The row's line in its file, counted from 1. Among merged tables, the number of its step.</summary>
    public long Line { get; internal set; }

    /// <summary>The series cell as written, or null where the table has no such column.</summary>
    public string? Series { get; internal set; }

    /// <summary>The time cell as written, or null where the table has no such column.</summary>
    public string? Time { get; internal set; }

    /// <summary>Which of the table's sequences the row belongs to, numbered from 0 as they first appear.</summary>
    public int SequenceIndex { get; internal set; }

    /// <summary>Whether this is its sequence's first row.</summary>
    public bool StartsSequence { get; internal set; }

    /// <summary>What the sensors read.</summary>
    public double[] Observation { get; internal set; } = [];

    /// <summary>The known inputs. They are never missing: the last one logged is held, and before the first they are 0.</summary>
    public double[] Action { get; internal set; } = [];

    /// <summary>The true state, or null where the table has none of its columns.</summary>
    public double[]? State { get; internal set; }

    /// <summary>The row's image, as a sequence of one frame, or null.</summary>
    public Frames? Frame { get; internal set; }

    /// <summary>
    /// The length of the row's own step, which follows any <see cref="MissingSteps"/>, counted in time steps. It is 1 where
    /// times are even, and 0 for further readings of the state that the row before read.
    /// </summary>
    public double Interval { get; internal set; } = 1;

    /// <summary>
    /// The whole steps that even times skip before this row: prediction steps under <see cref="HeldAction"/>. A long gap is
    /// best crossed in one step of this length.
    /// </summary>
    public int MissingSteps { get; internal set; }

    /// <summary>The last action known before this row.</summary>
    public double[] HeldAction { get; internal set; } = [];

    /// <summary>How many prediction steps cross the gap before this row, and the length of each.</summary>
    internal (int Steps, double Interval) Gap => MissingSteps > LongGap ? (1, MissingSteps) : (MissingSteps, 1);

    internal Table Table { get; init; } = null!;

    /// <summary>The time as a number that runs on through changes of the clock. NaN where times are not read.</summary>
    internal double Instant { get; set; } = double.NaN;

    /// <summary>The time that a model sees: a date is the seconds since 1970 UTC. Null where times are not read.</summary>
    internal double? ModelTime { get; set; }

    /// <summary>The length of a step, once the times have shown it.</summary>
    internal double TimeStep { get; set; }

    /// <summary>What those changes have added to the time as written.</summary>
    internal double Shift { get; set; }

    /// <summary>The error that rounding may leave in a difference of such times.</summary>
    internal double Resolution => 1e-15 * Math.Abs(Instant);

    /// <summary>Whether a stream gave the row after a later one.</summary>
    internal bool IsLate { get; set; }

    /// <summary>The row's place in the output, among those of all sequences.</summary>
    internal long Place { get; set; }

    /// <summary>The time of one of the steps of the <see cref="Gap"/>.</summary>
    internal double? TimeInGap(int step) => ModelTime - (Interval + (Gap.Steps - 1 - step) * Gap.Interval) * TimeStep;

    internal InputException Error(string message) => Table.Error(Line, message);
}
