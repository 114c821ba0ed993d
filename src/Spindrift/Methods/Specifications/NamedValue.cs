using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>A number, list or matrix of a specification, in the user's units.</summary>
/// <param name="Key">An equation's parameter by its own name, or a part's value as in "dynamics.matrix".</param>
/// <param name="Values">Row after row.</param>
/// <param name="Axes">The labels along each of its axes.</param>
internal sealed record NamedValue(string Key, IReadOnlyList<double> Values, params IReadOnlyList<string>[] Axes)
{
    /// <summary>Each entry with its name. Those that a covariance mirrors share one.</summary>
    public IEnumerable<(string Name, double Value)> Entries => Values.Select((value, index) => (NameOf(index), value));

    public static IEnumerable<NamedValue> Of(ModelSpecification model) => model.Parameters
        .Select(each => new NamedValue(each.Name, each.Values, [.. each.Shape.Select(size => Numbers(size, first: 1))]))
        .Concat(SpecificationRules.Parts(model).SelectMany(named => Of(model, named.Name, named.Part)));

    /// <summary>A hand-written model's parameters as they are. Names that repeat are numbered.</summary>
    public static IEnumerable<NamedValue> Of(IEnumerable<Parameter> parameters) =>
        parameters.GroupBy(each => each.Name).SelectMany(namesakes => namesakes.Select((parameter, index) => new NamedValue(
            index == 0 ? parameter.Name : $"{parameter.Name}#{index + 1}",
            [.. parameter.ToArray().Select(value => (double)value)],
            parameter.Count == 1 ? []
            : parameter.Columns == 1 ? [Numbers(parameter.Rows)]
            : [Numbers(parameter.Rows), Numbers(parameter.Columns)])));

    private static IEnumerable<NamedValue> Of(ModelSpecification model, string name, PartSpecification part)
    {
        IReadOnlyList<string> rows = name == "measurement" ? model.Observations : model.States;
        string[] implied = part.Kind is "random-walk" or "constant-velocity" ? ["matrix"] : [];
        return implied.Concat(SpecificationRules.ValuesOf(part.Kind, name == "dynamics")).Select(key => key switch
        {
            "matrix" => Table(key, part.Matrix, model.States),
            "action_matrix" => Table(key, part.ActionMatrix, model.Columns.Actions),
            "covariance" => Table(key, part.Covariance, rows),
            "mean" or "offset" => List(key, part.Offset),
            "low" => List(key, part.Low),
            "high" => List(key, part.High),
            "degrees_of_freedom" when part.DegreesOfFreedom is { } degrees => new($"{name}.{key}", [degrees]),
            _ => null,
        }).OfType<NamedValue>();

        NamedValue? Table(string key, Matrix<double>? matrix, IReadOnlyList<string> columns) =>
            matrix is null ? null : new($"{name}.{key}", matrix.ToRowMajorArray(), rows, columns);

        NamedValue? List(string key, Vector<double>? vector) => vector is null ? null : new($"{name}.{key}", [.. vector], rows);
    }

    private static IReadOnlyList<string> Numbers(int count, int first = 0) =>
        [.. Enumerable.Range(first, count).Select(index => $"{index}")];

    private string NameOf(int index)
    {
        if (Axes is not [var rows, var columns])
            return Axes is [var labels] ? $"{Key}[{labels[index]}]" : Key;
        (int row, int column) = Math.DivRem(index, columns.Count);
        bool isMirrored = Key.EndsWith(".covariance", StringComparison.Ordinal) && column < row;
        return isMirrored ? $"{Key}[{rows[column]}][{columns[row]}]" : $"{Key}[{rows[row]}][{columns[column]}]";
    }
}
