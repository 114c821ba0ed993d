using System.Text.Json.Nodes;

namespace Spindrift.IO;

/// <summary>A model as JSON, in the user's units.</summary>
internal static class ModelSummary
{
    public static JsonObject Of(SpecifiedModel model)
    {
        var json = new JsonObject
        {
            ["method"] = model.Specification.Method?.Name(),
            ["columns"] = SpecificationWriter.Write(model.Columns),
            ["learned_values"] = Structure.LearnedValues(model),
        };
        AddParameters(json, model);
        json["specification"] = SpecificationWriter.Write(model.Describe());
        return json;
    }

    public static void AddParameters(JsonObject json, SpecifiedModel model)
    {
        StandardErrors errors = StoredErrors.Current(model);
        json["parameters"] = SpecificationWriter.Values(model);
        json["standard_errors"] = StoredErrors.ToJson(model, errors);
        json["standard_errors_note"] = errors.Note;
    }
}
