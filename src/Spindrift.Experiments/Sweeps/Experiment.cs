namespace Spindrift.Experiments;

/// <summary>One of the tasks of `reproduce`. Its constructor checks the settings; data is made when a run first needs it.</summary>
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

/// <summary>A column of a table.</summary>
/// <param name="Key">Its name in outcomes, CSV and JSON.</param>
/// <param name="Heading">Its name for people.</param>
/// <param name="Format">A numeric format string.</param>
internal sealed record Metric(string Key, string Heading, string Format = "G3")
{
    public static Metric Rmse { get; } = new("rmse", "RMSE");

    /// <summary>The authors' code averages over coordinates where the paper's equation sums.</summary>
    public static Metric RmsePerCoordinate { get; } = new("rmse_per_coordinate", "RMSE per coordinate");

    public static Metric EffectiveSize { get; } = new("mean_ess", "ESS", "F1");

    public static Metric Elbo { get; } = new("elbo", "ELBO", "F1");

    public static Metric SecondsPerIteration { get; } = new("seconds_per_iteration", "s/iteration", "G2");

    /// <summary>The sweep measures this and <see cref="Seconds"/> around every run.</summary>
    public static Metric CpuSeconds { get; } = new("cpu_seconds", "CPU s", "F1");

    public static Metric Seconds { get; } = new("seconds", "Wall s", "F1");
}

/// <summary>What one run measured.</summary>
internal sealed record Outcome
{
    public Dictionary<string, double> Values { get; init; } = [];

    /// <summary>Series for figures, such as a metric at each validation.</summary>
    public Dictionary<string, List<double>> Curves { get; init; } = [];

    public double this[Metric metric]
    {
        get => Values.GetValueOrDefault(metric.Key, double.NaN);
        set => Values[metric.Key] = value;
    }

    public void Extend(string curve, double value) => (Curves[curve] = Curves.GetValueOrDefault(curve) ?? []).Add(value);
}
