namespace Spindrift.IO;

/// <summary>How to read tables. What is left unset is detected, or refused where the table is ambiguous.</summary>
public sealed record ReadOptions
{
    /// <summary>What separates cells. A space stands for any run of blanks.</summary>
    public char? Delimiter { get; init; }

    /// <summary>The decimal mark: a point or a comma.</summary>
    public char? DecimalMark { get; init; }

    /// <summary>The name or number of the text's encoding, such as <c>windows-1251</c>. A byte-order mark overrules it.</summary>
    public string? Encoding { get; init; }

    /// <summary><c>dmy</c>, <c>mdy</c>, <c>ymd</c>, <c>number</c> (never a date), or a pattern such as <c>yyyyMM</c>.</summary>
    public string? DateFormat { get; init; }

    /// <summary>The worksheet to read, where a workbook has several.</summary>
    public string? Sheet { get; init; }

    /// <summary>For each table, a NumPy file with a frame a row: <c>a.npy</c>, <c>a.npz</c> or <c>a.npz:NAME</c>.</summary>
    public IReadOnlyList<string> FrameFiles { get; init; } = [];

    /// <summary>The size that frames must have. Null takes it from the first frame.</summary>
    public FrameShape? FrameShape { get; init; }

    /// <summary>
    /// The parts whose names a model remembers, as opposed to those a user just gave. A table may lack remembered states, series
    /// and time, and PyDPF's <c>state_N</c> and <c>control_N</c> are not added to remembered states and actions.
    /// </summary>
    public ColumnParts Remembered { get; init; }

    /// <summary>Every process checks every row, and keeps only the sequences that it owns.</summary>
    internal Team Team { get; init; } = Team.Alone;

    /// <summary>Whether the user just gave the time step, and so wants a much faster log averaged down to it.</summary>
    internal bool MayBin { get; init; }

    /// <summary>Where another table ended. Its sequences go on, across any gap.</summary>
    internal ReadPosition? Earlier { get; init; }

    /// <summary>The table's name, where it is one of a recording's several and so need not have every column.</summary>
    internal string? TableName { get; init; }
}

/// <summary>Parts that columns play.</summary>
[Flags]
public enum ColumnParts
{
    /// <summary>No part.</summary>
    None = 0,

    /// <summary><see cref="Columns.States"/>.</summary>
    States = 1,

    /// <summary><see cref="Columns.Actions"/>.</summary>
    Actions = 2,

    /// <summary><see cref="Columns.Series"/>.</summary>
    Series = 4,

    /// <summary><see cref="Columns.Time"/>.</summary>
    Time = 8,

    /// <summary><see cref="Columns.Observations"/>. Where a table has none, PyDPF's columns stand in.</summary>
    Observations = 16,

    /// <summary>Every part, as when filtering with a trained model.</summary>
    All = States | Actions | Series | Time | Observations,
}
