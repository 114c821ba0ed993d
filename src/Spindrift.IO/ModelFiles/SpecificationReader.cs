using System.Text.Json.Nodes;
using MathNet.Numerics.LinearAlgebra;
using Spindrift.Equations;

namespace Spindrift.IO;

/// <summary>Reads a specification's keys, from TOML or from the JSON in a model file.</summary>
internal static class SpecificationReader
{
    /// <param name="root">The keys.</param>
    /// <param name="text">The file that they were parsed from, so that mistakes in equations can be placed in it.</param>
    public static ModelSpecification Read(JsonNode? root, string? text = null) => Fields.Read(root, "", top =>
    {
        var usual = new ModelSpecification { Columns = top.Table("columns", Columns) ?? new() };
        PartSpecification Section(string name, PartSpecification absent, string offsetKey) =>
            top.Table(name, part => Equations(part, name, text) is { } equations
                ? Part(part, "equations", offsetKey) with { Equations = equations }
                : Part(part, absent.Kind, offsetKey)) ?? absent;
        (TrainingRange? range, Vector<double>? repeats) = top.Table("range", Range);
        return usual with
        {
            Parameters = top.Table("parameters", ParameterFields.Read) ?? [],
            Initial = Section("initial", usual.Initial, "mean"),
            Dynamics = Section("dynamics", usual.Dynamics, "offset"),
            Measurement = Section("measurement", usual.Measurement, "offset"),
            Proposal = top.Table("proposal", Proposal) ?? usual.Proposal,
            Memory = top.Table("memory", Memory),
            Locator = top.Table("locator", Locator),
            Persistence = top.Number("persistence") ?? 1,
            WaitsForObservation = top.Flag("waits_for_observation") ?? false,
            Images = top.Table("images", Images),
            Range = range,
            Repeats = repeats,
            HiddenStates = top.Names("hidden_states") ?? [],
            Filter = top.Word("filter") switch
            {
                null or "auto" => FilterKind.Auto,
                "gaussian" => FilterKind.Gaussian,
                "particle" => FilterKind.Particle,
                _ => throw top.Wrong("filter", "auto, gaussian or particle"),
            },
            Method = top.Word("method") is { } method ? MethodNames.Parse(method) : null,
        };
    });

    private static Columns Columns(Fields columns) => new()
    {
        Observations = columns.Names("observations") ?? [],
        States = columns.Names("states") ?? [],
        Actions = columns.Names("actions") ?? [],
        Angles = columns.Names("angles") ?? [],
        Degrees = columns.Names("degrees") ?? [],
        Quaternion = columns.Names("quaternion") ?? [],
        Series = columns.Text("series"),
        Time = columns.Text("time"),
        TimeStep = columns.Number("time_step") is var step && step < 0 ? throw columns.Wrong("time_step", "0 or more") : step,
        Timing = columns.Word("timing") switch
        {
            null or "auto" => Timing.Auto,
            "exact" => Timing.Exact,
            "binned" => Timing.Binned,
            _ => throw columns.Wrong("timing", "auto, exact or binned"),
        },
        DateFormat = columns.Text("date_format"),
        Missing = columns.Numbers("missing") ?? [],
        Pivot = columns.Text("pivot"),
        Images = columns.Text("images"),
        ImageBits = columns.Whole("image_bits") is var bits && bits is < 8 or > 16
            ? throw columns.Wrong("image_bits", "from 8 to 16")
            : bits,
    };

    private static EquationText? Equations(Fields part, string name, string? file)
    {
        if (part.Text("equations") is not { } text)
            return null;
        int start = file?.IndexOf(text, StringComparison.Ordinal) ?? -1;
        bool standsOnce = start > 0 && start == file!.LastIndexOf(text, StringComparison.Ordinal);
        return new($"{name}.equations", text)
        {
            InFile = standsOnce ? (1 + file.AsSpan(0, start).Count('\n'), start - file!.LastIndexOf('\n', start - 1)) : null,
        };
    }

    private static Matrix<double>? Covariance(Fields part) => (part.Matrix("covariance"), part.Vector("variances")) switch
    {
        (var covariance, null) => covariance,
        (null, { Count: <= SpecificationRules.MostDimensions } variances) => CreateMatrix.DenseOfDiagonalVector(variances),
        _ => throw part.Wrong("variances", "one number for each row, in place of a covariance"),
    };

    private static PartSpecification Part(Fields part, string usualKind, string offsetKey) => new(part.Word("kind") ?? usualKind)
    {
        Matrix = part.Matrix("matrix"),
        ActionMatrix = part.Matrix("action_matrix"),
        Offset = part.Vector(offsetKey),
        Covariance = Covariance(part),
        Low = part.Vector("low"),
        High = part.Vector("high"),
        DegreesOfFreedom = part.Number("degrees_of_freedom"),
        Learn = part.Names("learn") ?? [],
        Hidden = part.Wholes("hidden"),
        Inputs = part.Names("inputs"),
        Flows = part.Tables("flow", Flow),
        Sensors = part.Groups("sensors"),
        Ignored = part.Names("ignored") ?? [],
        Quaternion = part.Names("quaternion") ?? [],
    };

    private static (TrainingRange? Whole, Vector<double>? RepeatsAlone) Range(Fields range) =>
        (range.Vector("low"), range.Vector("high"), range.Vector("repeats")) switch
        {
            (null, null, { } repeats) => (null, repeats),
            var (low, high, repeats) =>
                (new(low ?? throw range.Absent("low"), high ?? throw range.Absent("high")) { Repeats = repeats }, null),
        };

    private static FlowSpecification Flow(Fields flow)
    {
        var usual = new FlowSpecification(flow.Word("kind") ?? throw flow.Absent("kind"));
        return usual with
        {
            Blocks = flow.Whole("blocks") ?? usual.Blocks,
            Hidden = flow.Whole("hidden") ?? usual.Hidden,
            Layers = flow.Whole("layers") ?? usual.Layers,
            Separate = flow.Flag("separate") ?? false,
            Bins = flow.Whole("bins") ?? usual.Bins,
            Given = flow.Names("given"),
            OnState = flow.Flag("on_state") ?? false,
            Embedding = flow.Wholes("embedding") ?? [],
            InitialSd = flow.Number("initial_sd"),
        };
    }

    private static ProposalSpecification Proposal(Fields proposal) => new()
    {
        Kind = proposal.Word("kind") ?? "auto",
        Flows = proposal.Tables("flow", Flow),
        Defensive = proposal.Number("defensive") ?? 0,
    };

    // Training takes the size from the frames themselves, so a specification need not give it.
    private static ImageSpecification Images(Fields images)
    {
        var usual =
            new ImageSpecification(new(images.Whole("height") ?? 1, images.Whole("width") ?? 1, images.Whole("channels") ?? 3));
        return usual with
        {
            Encoder = images.Word("encoder") ?? usual.Encoder,
            Features = images.Whole("features") ?? usual.Features,
            Frozen = images.Flag("frozen") ?? usual.Frozen,
            Jumps = images.Number("jumps") ?? usual.Jumps,
        };
    }

    private static LocatorSpecification Locator(Fields locator)
    {
        var usual = new LocatorSpecification();
        return new()
        {
            Share = locator.Number("share") ?? usual.Share,
            Spread = locator.Number("spread") ?? usual.Spread,
            Size = locator.Whole("size") ?? usual.Size,
            Members = locator.Whole("members") ?? usual.Members,
            Average = locator.Whole("average") ?? usual.Average,
            Roots = locator.Names("roots") ?? [],
        };
    }

    private static MemorySpecification Memory(Fields memory) =>
        new(memory.Whole("size") ?? throw memory.Absent("size"), memory.Flag("per_particle") ?? false);
}
