namespace Spindrift.IO;

/// <summary>A model as a TOML specification, with its values as training left them, for a user to edit and give back.</summary>
internal static class EditableSpecification
{
    private const string WeightsNotice = """
        # The model has networks or flows. This file keeps their shape but not their weights, so it is not the trained model.
        # `spindrift train DATA --model THIS_FILE` learns them again.

        """;

    private static readonly Dictionary<string, string> Comments = new()
    {
        ["method"] = "Keeps dynamics.matrix from carrying the state ever further beyond the training range.",
        ["persistence"] = "The steps that one measurement error lasts.",
        ["range"] = "From the training data. `repeats` is each observation's longest run of one value, to tell a stuck sensor.",
    };

    /// <summary>Whether the model has learned values that a specification cannot hold.</summary>
    public static bool LosesWeights(SpecifiedModel model) => model.Specification is not
    {
        HasNetworks: false, Measurement.Kind: not "score", Proposal.Flows: [], Memory: null, Images: null, Locator: null,
    };

    public static string Of(SpecifiedModel model) =>
        (LosesWeights(model) ? WeightsNotice : "") + TomlText.Of(ShortForm.Of(Editable(model)), Comments);

    /// <summary>Leaves out what only says how the model was made, since it would bind the next training to that.</summary>
    private static ModelSpecification Editable(SpecifiedModel model)
    {
        ModelSpecification now = model.Describe();
        bool isDamped = model.DynamicsPart.MeanFunction!.IsDamped;
        ModelSpecification editable = now with
        {
            Initial = WithoutImplied(now.Initial, "mean"),
            Dynamics = WithoutImplied(now.Dynamics, "offset"),
            Measurement = WithoutImplied(now.Measurement, "offset"),
            Method = isDamped ? now.Method : null,
            Range = isDamped && !LosesWeights(model) ? now.Range! with { IsImplied = false } : null,
            Repeats = now.Range?.Repeats ?? now.Repeats,
        };
        // The method `kalman` also chose the filter.
        bool losesFilter = now.Method == Method.Kalman && model.PrefersGaussian
            && !SpecifiedModel.Build(editable, model.Units).PrefersGaussian;
        return losesFilter ? editable with { Filter = FilterKind.Gaussian } : editable;
    }

    /// <summary>A kind that fixes a value refuses to be given it.</summary>
    private static PartSpecification WithoutImplied(PartSpecification part, string offsetKey)
    {
        string[] keys = SpecificationRules.ValuesOf(part.Kind, isDynamics: false);
        return part with
        {
            Matrix = keys.Contains("matrix") ? part.Matrix : null,
            Offset = keys.Contains(offsetKey) ? part.Offset : null,
        };
    }
}
