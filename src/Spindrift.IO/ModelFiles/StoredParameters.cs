using Spindrift.Autodiff;

namespace Spindrift.IO;

/// <summary>A model's parameters as named tensors.</summary>
internal static class StoredParameters
{
    public static Dictionary<string, StoredTensor> Of(StateSpaceModel model) => Named(model).ToDictionary(
        named => named.Key,
        named => Array.TrueForAll(named.Value.ToArray(), float.IsFinite)
            ? StoredTensor.Of(named.Value.ToArray(), [named.Value.Rows, named.Value.Columns])
            : throw UserText.Error($"The parameter {UserText.Quote(named.Key)} is not finite, so the model cannot be saved."));

    /// <summary>Sets every parameter, or none: the names and shapes must be exactly the model's.</summary>
    public static void Restore(StateSpaceModel model, IReadOnlyDictionary<string, StoredTensor> tensors, string remedy)
    {
        Dictionary<string, Parameter> parameters = Named(model);
        foreach (string name in parameters.Keys.Union(tensors.Keys))
        {
            string? problem = (parameters.GetValueOrDefault(name), tensors.GetValueOrDefault(name)) switch
            {
                (null, _) => "is not one of the model's",
                (_, null) => "is missing",
                var (parameter, tensor) when tensor.Type != "F32"
                    || !tensor.Shape.SequenceEqual([parameter.Rows, parameter.Columns]) =>
                    $"is {tensor.Type} [{string.Join(", ", tensor.Shape)}], "
                        + $"and the model needs F32 [{parameter.Rows}, {parameter.Columns}]",
                var (_, tensor) => Array.TrueForAll(tensor.ToFloats(), float.IsFinite) ? null : "is not finite",
            };
            if (problem is not null)
                throw UserText.Error($"the tensor {UserText.Quote(name)} {problem}. {remedy}");
        }
        foreach ((string name, Parameter parameter) in parameters)
            parameter.Set(tensors[name].ToFloats());
    }

    // A hand-built model may use a name twice. Its parameters are always found in the same order.
    private static Dictionary<string, Parameter> Named(StateSpaceModel model)
    {
        var named = new Dictionary<string, Parameter>();
        foreach (Parameter parameter in model.Parameters)
        {
            for (int use = 1; !named.TryAdd(use == 1 ? parameter.Name : $"{parameter.Name}#{use}", parameter);)
                use++;
        }
        return named;
    }
}
