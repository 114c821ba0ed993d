using Spindrift.Equations;

namespace Spindrift;

/// <summary>What can be found wrong with equations once they meet their data.</summary>
internal static class EquationChecks
{
    /// <summary>Refuses a reading that its distribution could not have given, whatever the parameters.</summary>
    public static void CheckReadings(SpecifiedModel model, Corpus data)
    {
        foreach ((Family family, _, _, int? row) in model.Equations!.Measurement?.Draws ?? [])
        {
            IEnumerable<double> Impossible(Sequence run) =>
                run.Observations.Select(all => all[row!.Value]).Where(value => !double.IsNaN(value) && !family.Allows(value));
            if (data.Total(run => Impossible(run).Count()) is > 0 and var count)
            {
                string? example = data.Local.SelectMany(Impossible).Select(value => $", such as {value:G6}").FirstOrDefault();
                throw new InputException($"Column {model.ObservationName(row!.Value)} has {count} values that "
                    + $"{family.Name} cannot give{example}. Use another distribution, or name such values with --missing.");
            }
        }
    }

    public static IEnumerable<string> Unused(SpecifiedModel model) => model.Equations!.Table.All
        .Where(declared => !model.Equations.Uses(declared))
        .Select(declared => $"No equation uses the parameter {declared.Parameter.Name}. Check the spelling, or remove it.");

    /// <summary>Whether particles can explain the first few readings at all.</summary>
    public static bool IsFinite(SpecifiedModel model, Corpus data) => data.Beginnings(5 * data.Count).Total(run =>
    {
        try
        {
            Estimates found = model.Filter(run, new() { Particles = 1000, Recovers = false });
            return found.Faults.All(fault => fault == Fault.None) && found.LogLikelihood > PointMass.Impossible / 2 ? 1 : 0;
        }
        catch (InputException)
        {
            return 0;
        }
    }) > 0;

    public static InputException NotFinite() => new(
        "The equations give values that are not finite on this data, with the parameters as they start. Look for a root, "
        + "logarithm or deviation of a negative number, a division by zero, or a state that explodes.");
}
