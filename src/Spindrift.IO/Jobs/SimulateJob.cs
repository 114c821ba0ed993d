namespace Spindrift.IO;

/// <summary>Draws sequences from a model.</summary>
/// <param name="Model">The model.</param>
/// <param name="Series">How many.</param>
/// <param name="Steps">The length of each. By default it is the number of times, or else 100.</param>
/// <param name="Times">The times that give the intervals.</param>
/// <param name="Actions">The actions. Without them they are drawn too.</param>
/// <param name="Seed">Seeds the draws.</param>
internal sealed record SimulateJob(
    SpecifiedModel Model, int Series, int? Steps, DataSource? Times, DataSource? Actions, ulong Seed)
{
    public Sequence[] Run(JobContext context)
    {
        Columns own = Model.Columns;
        TimesFile? times = Times is null ? null : TimesFile.Read(Times, own, new()).Take(Steps, Times);
        int steps = Steps ?? times?.Times.Length ?? 100;
        long rows = (long)Series * steps;
        if (rows > Limits.Steps || rows * (Model.StateSize + own.Observations.Count + own.Actions.Count) > Limits.Values)
        {
            throw UserText.Error($"That is past the limit of {UserText.Count(Limits.Steps, "step")} or "
                + $"{UserText.Count(Limits.Values, "value")}. Give fewer --series or --steps.");
        }

        double[][]? actions = ActionsTable.Read(Actions, own, new(), context)(null, steps);
        // The table's times count from 0, unless the model depends on them.
        return context.Abandonable(() =>
            Simulator.Simulate(Model, Series, steps, Seed, actions, times?.Intervals, Model.ReadsTime ? times?.Times : null));
    }
}
