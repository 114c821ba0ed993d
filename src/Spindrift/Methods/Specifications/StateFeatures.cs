namespace Spindrift;

/// <summary>
/// What networks see of a state: the chosen rows, with each angle as its cosine and sine, and a quaternion as its products.
/// </summary>
internal sealed class StateFeatures
{
    private readonly int[] rows;
    private readonly AngleRows angles, chosenAngles;
    private readonly QuaternionRows? quaternion;

    public StateFeatures(ModelSpecification model, IReadOnlyList<string>? names)
    {
        int[] chosen = [.. model.States.Index().Where(state => names?.Contains(state.Item) ?? true).Select(state => state.Index)];
        angles = model.StateAngles;
        quaternion = angles.Quaternion is { } turn && chosen.Any(turn.Contains) ? turn : null;
        rows = [.. chosen.Except(quaternion?.Rows ?? [])];
        chosenAngles = new(rows.Length, Enumerable.Range(0, rows.Length).Where(index => angles.Contains(rows[index])));
    }

    /// <summary>Whether a learned matrix may use the row. No multiple of a rotation is continuous across its seam.</summary>
    public bool Includes(int row) => rows.Contains(row) && !angles.IsRotation(row);

    public Tensor Of(Tensor state)
    {
        Tensor features = chosenAngles.Embed(state.PickRows(rows));
        return quaternion is null ? features : Tensor.Stack(features, quaternion.Products(state));
    }
}
