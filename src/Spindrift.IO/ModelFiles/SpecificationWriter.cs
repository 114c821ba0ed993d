using System.Text.Json.Nodes;
using MathNet.Numerics.LinearAlgebra;

namespace Spindrift.IO;

/// <summary>Writes a specification as JSON, with the keys that <see cref="SpecificationReader"/> reads.</summary>
/// <remarks>A new key is written only where it differs from its default, so that older files keep their fingerprints.</remarks>
internal static class SpecificationWriter
{
    public static JsonObject Write(ModelSpecification model) => Table(
        ("method", model.Method?.Name()),
        ("columns", Write(model.Columns)),
        ("persistence", model.Persistence == 1 ? null : model.Persistence),
        ("waits_for_observation", model.WaitsForObservation ? true : null),
        ("hidden_states", JsonText.List(model.HiddenStates)),
        ("filter", model.Filter == FilterKind.Auto ? null : model.Filter.ToString().ToLowerInvariant()),
        ("parameters", model.Parameters.Count == 0 ? null : ParameterFields.Write(model.Parameters)),
        ("initial", Write(model.Initial, "mean")),
        ("dynamics", Write(model.Dynamics, "offset")),
        ("measurement", Write(model.Measurement, "offset")),
        ("proposal",
            Table(("kind", model.Proposal.Kind), ("flow", Write(model.Proposal.Flows)), ("defensive", model.Proposal.Defensive))),
        ("range", model.Range is { IsImplied: false } range
            ? Table(("low", Write(range.Low)), ("high", Write(range.High)), ("repeats", Write(range.Repeats)))
            : model.Repeats is null ? null : Table(("repeats", Write(model.Repeats)))),
        ("images", model.Images is { } images ? Write(images) : null),
        ("locator", model.Locator is { } locator
            ? Table(("share", locator.Share), ("spread", locator.Spread), ("size", locator.Size), ("members", locator.Members),
                ("average", locator.Average == 0 ? null : locator.Average),
                ("roots", Write(locator.Roots is [] ? null : locator.Roots)))
            : null),
        ("memory", model.Memory is { } memory ? Table(("size", memory.Size), ("per_particle", memory.PerParticle)) : null));

    public static JsonObject Write(Columns columns) => Table(
        ("observations", JsonText.List(columns.Observations)),
        ("states", JsonText.List(columns.States)),
        ("actions", JsonText.List(columns.Actions)),
        ("angles", JsonText.List(columns.Angles)),
        ("degrees", Write(columns.Degrees is [] ? null : columns.Degrees)),
        ("quaternion", Write(columns.Quaternion is [] ? null : columns.Quaternion)),
        ("series", columns.Series),
        ("time", columns.Time),
        ("time_step", columns.TimeStep),
        ("image_bits", (double?)columns.ImageBits),
        ("timing", columns.Timing == Timing.Auto ? null : columns.Timing.ToString().ToLowerInvariant()),
        ("date_format", columns.DateFormat),
        ("missing", columns.Missing.Count == 0 ? null : JsonText.List(columns.Missing)),
        ("pivot", columns.Pivot),
        ("images", columns.Images));

    /// <summary>The values as training left them, in the user's units, keyed as <see cref="NamedValue.Key"/> says.</summary>
    public static JsonObject Values(SpecifiedModel model) => Values(NamedValue.Of(model.Describe()));

    /// <summary>Each as a number, a list or a list of rows.</summary>
    public static JsonObject Values(IEnumerable<NamedValue> all) => Table([.. all.Select(value =>
        (value.Key, (JsonNode?)ParameterFields.Shaped(value.Values, [.. value.Axes.Select(axis => axis.Count)])))]);

    private static JsonObject Write(ImageSpecification images) => Table(
        ("height", images.Shape.Height),
        ("width", images.Shape.Width),
        ("channels", images.Shape.Channels),
        ("encoder", images.Encoder),
        ("features", images.Features),
        ("frozen", images.Frozen),
        ("jumps", images.Jumps));

    private static JsonObject Write(PartSpecification part, string offsetKey) => Table(
        ("kind", part.Kind),
        ("equations", part.Equations?.Text),
        ("matrix", Write(part.Matrix)),
        ("action_matrix", Write(part.ActionMatrix)),
        (offsetKey, Write(part.Offset)),
        ("covariance", Write(part.Covariance)),
        ("low", Write(part.Low)),
        ("high", Write(part.High)),
        ("degrees_of_freedom", part.DegreesOfFreedom),
        ("learn", Write(part.Learn)),
        ("hidden", Write(part.Hidden)),
        ("inputs", Write(part.Inputs)),
        ("flow", Write(part.Flows)),
        ("ignored", Write(part.Ignored is [] ? null : part.Ignored)),
        ("quaternion", Write(part.Quaternion is [] ? null : part.Quaternion)),
        ("sensors", part.Sensors is null ? null : new JsonArray([.. part.Sensors.Select(Write)])));

    private static JsonArray Write(IReadOnlyList<FlowSpecification> flows) => new([.. flows.Select(flow => Table(
        ("kind", flow.Kind),
        ("blocks", flow.Blocks),
        ("hidden", flow.Hidden),
        ("layers", flow.Layers == 1 ? null : flow.Layers),
        ("separate", flow.Separate ? true : null),
        ("bins", flow.Bins),
        ("given", Write(flow.Given)),
        ("on_state", flow.OnState),
        ("embedding", Write(flow.Embedding)),
        ("initial_sd", flow.InitialSd)))]);

    private static JsonArray? Write(Matrix<double>? matrix) =>
        matrix is null ? null : new([.. matrix.ToRowArrays().Select(row => JsonText.List(row))]);

    private static JsonArray? Write(Vector<double>? vector) => vector is null ? null : JsonText.List(vector);

    private static JsonArray? Write(IReadOnlyList<string>? names) => names is null ? null : JsonText.List(names);

    private static JsonArray? Write(IReadOnlyList<int>? sizes) =>
        sizes is null ? null : JsonText.List(sizes.Select(size => (double)size));

    private static JsonObject Table(params ReadOnlySpan<(string Key, JsonNode? Value)> members)
    {
        var table = new JsonObject();
        foreach ((string key, JsonNode? value) in members)
        {
            if (value is not null)
                table[key] = value;
        }
        return table;
    }
}
