namespace Spindrift.Experiments;

/// <summary>
/// One of the tasks of `reproduce`. Its constructor checks the settings; data is made when a run first needs it.
/// </summary>
internal abstract class Experiment(Settings settings)
{
    public Settings Settings => settings;

    /// <summary>The start of its files' names, such as "lgssm-2".</summary>
    public abstract string Name { get; }

    /// <summary>One line above the table: the task, and how much data is scored.</summary>
    public abstract string Title { get; }

    /// <summary>The table's columns. An outcome's other values go only to CSV and JSON.</summary>
    public abstract IReadOnlyList<Metric> Metrics { get; }

    /// <summary>The rows that --method may name.</summary>
    public virtual IReadOnlyList<string> Methods => MethodNames.All;

    /// <summary>The rows to run when --method is not given.</summary>
    public virtual IReadOnlyList<string> UsualMethods => [Methods[0]];

    /// <summary>Rows that learn nothing and show the limit. Each runs once, with seed 0, whatever the methods.</summary>
    public virtual IReadOnlyList<string> References => [];

    /// <summary>Tells apart inputs that the settings do not, such as two files of one name.</summary>
    public virtual string Fingerprint => "";

    /// <summary>The paper's figure for a row and column, where it has one.</summary>
    public virtual double? Published(string method, Metric metric) => null;

    /// <summary>Trains and scores one method, or scores one reference.</summary>
    public abstract Outcome Perform(Run run);

    public virtual IEnumerable<Figure> Figures(Results results) => [];
}
