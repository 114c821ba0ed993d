namespace Spindrift.IO;

/// <summary>A model's structure in words.</summary>
internal static class Structure
{
    public static long LearnedValues(SpecifiedModel model) =>
        model.Parameters.Where(parameter => parameter.IsLearned).Sum(parameter => (long)parameter.Count);

    public static IEnumerable<(string Part, string Words)> Of(SpecifiedModel model)
    {
        (ModelSpecification specification, Columns columns) = (model.Specification, model.Columns);
        (string Part, string? Words)[] lines =
        [
            ("method", specification.Method?.Name()),
            ("observations", List(columns.Observations)),
            ("images", model.Encoder is { Shape: var (height, width, channels) } encoder
                ? $"{width} x {height} x {channels}, encoded as {UserText.Count(encoder.Features, "feature")}"
                : null),
            ("states", List(columns.States)),
            ("hidden states", List(specification.HiddenStates)),
            ("actions", List(columns.Actions)),
            ("angles", List(columns.Angles)),
            ("degrees", List(columns.Degrees)),
            ("quaternion", List(columns.Quaternion)),
            ("series", columns.Series),
            ("time", columns.Time),
            ("time step", columns.TimeStep is { } step ? step == 0 ? "a row" : UserText.Number(step) : null),
            .. SpecificationRules.Parts(specification).SelectMany(named => Lines(named.Name, named.Part)),
            ("filter", specification.Filter == FilterKind.Auto ? null : specification.Filter.ToString().ToLowerInvariant()),
            ("proposal", specification.Proposal.Kind + Flows(specification.Proposal.Flows)),
            ("memory",
                specification.Memory is { } memory ? $"{memory.Size} values{(memory.PerParticle ? " a particle" : "")}" : null),
            ("locator", specification.Locator is { } locator
                ? $"{locator.Members} networks of {locator.Size} units; share {UserText.Number(locator.Share)}, "
                    + $"spread {UserText.Number(locator.Spread)}"
                : null),
            ("learned", UserText.Count(LearnedValues(model), "value")),
        ];
        return lines.Where(line => !string.IsNullOrEmpty(line.Words)).Select(line => (line.Part, line.Words!));
    }

    private static IEnumerable<(string, string?)> Lines(string name, PartSpecification part) =>
    [
        (name, Of(part)),
        .. (part.Equations?.Text ?? "").Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => ("", (string?)$"  {UserText.Clean(line)}")),
    ];

    private static string Of(PartSpecification part) =>
        part.Kind + (part.Layers is { } layers ? $", with a network of [{string.Join(", ", layers)}]" : "") + Flows(part.Flows)
        + (part.Sensors is { Count: > 1 } sensors ? $"; sensors {string.Join(" | ", sensors.Select(List))}" : "")
        + (part.Learn.Count > 0 ? $"; learns {List(part.Learn)}" : "");

    private static string Flows(IReadOnlyList<FlowSpecification> flows) => flows.Count == 0
        ? ""
        : "; flows " + List(flows.Select(flow => flow.Blocks > 1 ? $"{flow.Kind} x {flow.Blocks}" : flow.Kind));

    private static string List(IEnumerable<string> names) => string.Join(", ", names);
}
