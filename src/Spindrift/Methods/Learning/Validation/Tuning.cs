using System.Collections.Immutable;

namespace Spindrift;

/// <summary>What calibration can change of a model.</summary>
internal enum Adjusted
{
    /// <summary>Doublings of the dynamics' variance.</summary>
    Process,

    /// <summary>Doublings of the measurement's variance.</summary>
    Measurement,

    /// <summary>Doublings of the steps that a measurement error lasts.</summary>
    Persistence,

    /// <summary>Weight added to the measurement's heavy tails.</summary>
    Tails,

    /// <summary>The locator's share of the estimate, in parts of <see cref="Tuning.WholeShare"/>.</summary>
    LocatorShare,

    /// <summary>Doublings of the locator's variance.</summary>
    LocatorSpread,
}

/// <summary>One number of a <see cref="Tuning"/>.</summary>
/// <param name="Kind">What it changes.</param>
/// <param name="Row">The state or reading that it is for; null for all.</param>
internal readonly record struct Adjustment(Adjusted Kind, string? Row = null);

/// <summary>
/// How a model that tracks best differs from the likeliest one. It carries over to the same model on other rows.
/// </summary>
internal sealed record Tuning(ImmutableDictionary<Adjustment, int> Amounts)
{
    public const int WholeShare = 4;

    public static Tuning None { get; } = new([]);

    /// <summary>The filter to run; null for the model's own.</summary>
    public FilterKind? Filter { get; init; }

    /// <summary>A sensor is never made surer than it was measured to be, or its honest readings would be set aside.</summary>
    public bool IsAllowed => Amounts.Keys.All(key => key.Kind switch
    {
        Adjusted.Measurement => Of(key) >= 0,
        Adjusted.Persistence => Of(key) is >= 0 and <= 16,
        Adjusted.Process => Of(key) >= -6,
        Adjusted.LocatorShare => Of(key) is >= 0 and <= WholeShare,
        _ => true,
    });

    public bool Equals(Tuning? other) => Filter == other?.Filter && other?.Amounts.ToHashSet().SetEquals(Amounts) == true;

    public override int GetHashCode() => Amounts.Values.Sum();

    public Tuning Moved(IEnumerable<(Adjustment Adjustment, int By)> moves, int times) => moves.Aggregate(this, (tuning, move) =>
        tuning.Amounts.GetValueOrDefault(move.Adjustment) + times * move.By is not 0 and var amount
            ? tuning with { Amounts = tuning.Amounts.SetItem(move.Adjustment, amount) }
            : tuning with { Amounts = tuning.Amounts.Remove(move.Adjustment) });

    public Tuning WithShare(int parts) => Moved([(new(Adjusted.LocatorShare), parts - Of(new(Adjusted.LocatorShare)))], 1);

    /// <summary>A copy of the model, tuned.</summary>
    /// <param name="model">The model.</param>
    /// <param name="draft">Its equations, which name the noise of a part that draws.</param>
    public SpecifiedModel Apply(SpecifiedModel model, Draft? draft)
    {
        if (Equals(None))
            return model;
        ModelSpecification given = model.Specification;
        // The exact Kalman filter has no persistence, and for it counting a reading less is the same as widening it.
        int lasting = Of(new(Adjusted.Persistence)), widening = given.Method == Method.Kalman ? lasting : 0;
        SpecifiedModel tuned = SpecifiedModel.Build(given with
        {
            Persistence = given.Persistence * Math.Pow(2, lasting - widening),
            Filter = Filter ?? given.Filter,
            Locator = given.Locator is null ? null : given.Locator with
            {
                Share = (double)Of(new(Adjusted.LocatorShare)) / WholeShare,
                Spread = Math.Pow(2, Of(new(Adjusted.LocatorSpread)) / 2.0),
            },
        }, model.Units).Adopt(model);
        Widen(tuned.DynamicsPart, given.States, state => Of(new(Adjusted.Process, state)));
        Widen(tuned.MeasurementPart, given.Observations, reading => Of(new(Adjusted.Measurement, reading)) + widening);
        foreach (Parameter weight in TailWeights(tuned))
            Shift(weight, _ => Of(new(Adjusted.Tails)) / 2.0);
        return tuned;

        void Widen(Part part, IReadOnlyList<string> rows, Func<string, int> doublings)
        {
            double LogFactor(string row) => doublings(row) * Math.Log(2) / 2;
            if (part.Covariance is { } covariance)
                Shift(covariance.LogScale, row => covariance.LogScale.StepScales?[row] == 0 ? 0 : LogFactor(rows[row]));
            foreach (string row in part.Covariance is null && draft is not null ? rows : [])
            {
                string name = draft!.NameFor(row, "sd");
                if (tuned.Values!.Learned.FirstOrDefault(each => each.Declared.Parameter.Name == name).Distance is { } noise)
                    Shift(noise, _ => LogFactor(row));
            }
        }
    }

    public static IEnumerable<Parameter> TailWeights(SpecifiedModel model) => model.Parameters.Where(parameter =>
        parameter.Name.StartsWith("measurement.", StringComparison.Ordinal)
        && parameter.Name.EndsWith(".weight", StringComparison.Ordinal));

    private static void Shift(Parameter parameter, Func<int, double> by) =>
        parameter.Set([.. parameter.ToArray().Select((value, entry) => value + (float)by(entry))]);

    private int Of(Adjustment key) =>
        Amounts.GetValueOrDefault(key) + (key.Row is null ? 0 : Amounts.GetValueOrDefault(key with { Row = null }));
}
