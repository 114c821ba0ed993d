namespace Spindrift;

/// <summary>What networks see of a state: the chosen rows, with each angle as its cosine and sine.</summary>
internal sealed class StateFeatures
{
    private readonly int[] rows;
    private readonly AngleRows angles, chosenAngles;

    public StateFeatures(ModelSpecification model, IReadOnlyList<string>? names)
    {
        rows = [.. model.States.Index().Where(state => names?.Contains(state.Item) ?? true).Select(state => state.Index)];
        angles = model.StateAngles;
        chosenAngles = new(rows.Length, Enumerable.Range(0, rows.Length).Where(index => angles.Contains(rows[index])));
    }

    /// <summary>Whether a learned matrix may use the row. No multiple of an angle is continuous across its seam.</summary>
    public bool Includes(int row) => rows.Contains(row) && !angles.Contains(row);

    public Tensor Of(Tensor state) => chosenAngles.Embed(state.PickRows(rows));
}
