namespace Spindrift.IO;

/// <summary>What a user has said of how to read a table. It overrules what a model or a specification says.</summary>
/// <param name="Given">The columns that were named. Other parts are empty or null.</param>
/// <param name="Format">How cells are written.</param>
internal sealed record ReadRequest(Columns Given, ReadOptions Format)
{
    /// <summary>Null where it was not given, which differs from asking for <see cref="Timing.Auto"/>.</summary>
    public Timing? Timing { get; init; }

    public IReadOnlyList<string> FrameFiles { get; init; } = [];

    /// <summary>The parts that were not named.</summary>
    public ColumnParts Unnamed =>
        (Given.Observations is [] ? ColumnParts.Observations : 0) | (Given.States is [] ? ColumnParts.States : 0)
        | (Given.Actions is [] ? ColumnParts.Actions : 0) | (Given.Series is null ? ColumnParts.Series : 0)
        | (Given.Time is null ? ColumnParts.Time : 0);

    /// <summary>The columns that were named, and for the other parts those already known.</summary>
    public Columns Over(Columns known) => known with
    {
        Observations = Either(Given.Observations, known.Observations),
        States = Either(Given.States, known.States),
        Actions = Either(Given.Actions, known.Actions),
        Angles = Either(Given.Angles, known.Angles),
        Degrees = Either(Given.Degrees, known.Degrees),
        Quaternion = Either(Given.Quaternion, known.Quaternion),
        Series = Given.Series ?? known.Series,
        Time = Given.Time ?? known.Time,
        TimeStep = Given.TimeStep ?? known.TimeStep,
        Timing = Timing ?? known.Timing,
        Missing = [.. known.Missing.Union(Given.Missing)],
        Pivot = Given.Pivot ?? known.Pivot,
        Images = Given.Images ?? known.Images,
    };

    /// <summary>A model's columns under the names that were given, in order. Angles stay angles, for averaging.</summary>
    public Columns Renamed(Columns own)
    {
        Columns asked = MatlabRecording.WithMatricesOf(own, Over(own));
        CheckCounts(own, asked, mayBeSplit: true);
        (string Old, string New)[] pairs =
            [.. Pairs(own.States, asked.States), .. Pairs(own.Observations, asked.Observations)];
        string[] Now(IReadOnlyList<string> names) =>
            [.. names.SelectMany(name => pairs.Where(pair => pair.Old == name).Select(pair => pair.New).Distinct())];
        return asked with
        {
            Angles = Now(own.Angles),
            Degrees = Now(own.Degrees),
            Quaternion = [.. Now(own.Quaternion).Where(asked.States.Contains)],
        };

        static IEnumerable<(string, string)> Pairs(IReadOnlyList<string> old, IReadOnlyList<string> names) =>
            old.Count == names.Count ? old.Zip(names) : [];
    }

    /// <summary>Refuses too few names for a model, or too many; until a header is seen, those may be one with commas.</summary>
    public static void CheckCounts(Columns own, Columns asked, bool mayBeSplit)
    {
        Check("--obs", own.Observations, asked.Observations.Count);
        Check("--state", own.States, asked.States.Count);
        Check("--action", own.Actions, asked.Actions.Count);

        void Check(string option, IReadOnlyList<string> names, int count)
        {
            if (count == names.Count || (mayBeSplit && count > names.Count && names.Count > 0))
                return;
            throw UserText.Error($"{option} names {UserText.Count(count, "column")}, and the model has {names.Count}. "
                + (names.Count == 0 ? "Leave it out." : $"Give one for each of {UserText.List(names)}."));
        }
    }

    private static IReadOnlyList<string> Either(IReadOnlyList<string> given, IReadOnlyList<string> known) =>
        given is [] ? known : given;
}
