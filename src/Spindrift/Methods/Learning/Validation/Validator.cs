namespace Spindrift;

/// <summary>
/// Scores models as users run them: cold, from the start of a run and from its middle, on rows that they never saw.
/// </summary>
internal sealed class Validator
{
    /// <summary>
    /// The rows that all folds together filter: as many as the first model does in this work, within these limits.
    /// </summary>
    private const double Work = 2e5, FewestRows = 3000, MostRows = 15_000;

    private const int LongestRun = 4000, ShortestHalved = 300, DeadReckoningRun = 250;

    private readonly Scorer[] scorers;
    private readonly FreeRunScorer[]? freeRuns;

    /// <param name="folds">The folds.</param>
    /// <param name="start">The first model, whose size says how many rows can be afforded.</param>
    /// <param name="stages">The job.</param>
    public Validator(IReadOnlyList<Fold> folds, SpecifiedModel start, Stages stages)
    {
        Unseen = UnseenStates(start);
        int rows = (int)Math.Clamp(Work / FilterCost.OfRow(start), FewestRows, MostRows) / folds.Count;
        int window = stages.Options.Window ?? (Unseen is [] ? Math.Min(LongestRun, rows) : DeadReckoningRun);
        scorers = [.. folds.Select(fold => new Scorer(Runs(fold.HeldOut, window, rows), stages.Workers, stages.Options.Seed))];
        if (start.Columns.Actions.Count > 0 && !folds[0].HeldOut.HasStates())
            freeRuns = [.. folds.Select(fold => new FreeRunScorer(fold.HeldOut, stages))];
    }

    /// <summary>For one fold that has its scorers already.</summary>
    public Validator(Scorer scorer, FreeRunScorer? freeRun = null) =>
        (scorers, freeRuns, Unseen) = ([scorer], freeRun is null ? null : [freeRun], []);

    /// <summary>
    /// The states that no sensor reads, as in dead reckoning. Users must give their start, so short runs start there.
    /// </summary>
    public string[] Unseen { get; }

    public static string[] UnseenStates(SpecifiedModel model)
    {
        ModelSpecification names = model.Specification;
        bool IsRead(int row, string state) => model.Equations?.Measurement is { } equations
            ? equations.Reads(row)
            : names.Measurement.Matrix!.Column(row).L1Norm() > 0 || names.Measurement.Inputs?.Contains(state) != false;
        bool IsHeld(int row, string state) => names.Dynamics.Matrix is { } matrix && Math.Abs(matrix[row, row]) < 0.99;
        return [.. names.Columns.States.Where((state, row) => !IsRead(row, state) && !IsHeld(row, state))];
    }

    /// <summary>The work of scoring a model on so many folds.</summary>
    public double Cost(SpecifiedModel model, int folds) =>
        FilterCost.OfRow(model) * scorers.Take(folds).Sum(scorer => scorer.Steps);

    /// <summary>Each model on its own fold.</summary>
    public Scores[] Score(IReadOnlyList<SpecifiedModel> models) => Score(models, Unseen is not []);

    public Scores[] Score(IReadOnlyList<SpecifiedModel> models, bool fromTruth) =>
        [.. models.Zip(scorers, (model, scorer) => fromTruth ? scorer.FromTruth(model) : scorer.Cold(model))
            .Select((scores, fold) => scores with { FreeRun = freeRuns?[fold].Score(models[fold]) })];

    private static Corpus Runs(Corpus heldOut, int window, int rows)
    {
        Corpus runs = heldOut.Sample(window, Math.Max(window, rows));
        return runs.Append(runs.Cut(runs.Lengths.Select((length, index) => new Piece(index, length / 2, length / 2))
            .Where(piece => runs.Lengths[piece.Sequence] >= ShortestHalved)));
    }
}
