using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>What a specification may say. Every error names the key and the remedy.</summary>
internal static class SpecificationRules
{
    public const int MostDimensions = 512, WidestLayer = 1024, MostLayers = 16, LongestSide = 16384;

    private static readonly string[] FlowKinds = ["real-nvp", "spline", "planar", "affine", "marginal-spline", "tails"];

    private static readonly string[] ValueKeys =
        ["mean", "offset", "matrix", "action_matrix", "covariance", "low", "high", "degrees_of_freedom"];

    private static readonly Dictionary<string, string[]> Kinds = new()
    {
        ["initial"] = ["gaussian", "uniform", "point", "equations"],
        ["dynamics"] = ["linear", "random-walk", "constant-velocity", "odometry", "neural", "equations"],
        ["measurement"] = ["linear", "neural", "flow", "volatility", "student-t", "poisson", "score", "equations"],
        ["proposal"] = ["auto", "none", "dynamics", "optimal", "initial"],
    };

    private static readonly Dictionary<string, string[]> Givens = new()
    {
        ["initial"] = [],
        ["dynamics"] = ["previous", "action", "memory"],
        ["measurement"] = ["state", "memory"],
        ["proposal"] = ["previous", "action", "observation", "innovation", "memory"],
    };

    /// <summary>The keys of the values that a part of this kind has.</summary>
    public static string[] ValuesOf(string kind, bool isDynamics) => kind switch
    {
        "gaussian" => ["mean", "covariance"],
        "uniform" => ["low", "high"],
        "point" => ["mean"],
        "odometry" or "equations" => ["covariance"],
        "random-walk" or "constant-velocity" => ["action_matrix", "offset", "covariance"],
        "volatility" or "poisson" => ["matrix", "offset"],
        "student-t" => ["matrix", "offset", "covariance", "degrees_of_freedom"],
        _ => isDynamics ? ["matrix", "action_matrix", "offset", "covariance"] : ["matrix", "offset", "covariance"],
    };

    /// <summary>The keys that have no default and no value, as "part.key".</summary>
    public static IEnumerable<string> Missing(ModelSpecification model) =>
        from named in Parts(model)
        from key in ValuesOf(named.Part.Kind, named.Name == "dynamics")
        where key is not ("offset" or "action_matrix" or "degrees_of_freedom") && !Has(named.Part, key, named.Name)
        where key != "matrix" || named.Part.Kind != "volatility" || model.States.Count != model.Observations.Count
        where !named.Part.IsDrawn
        select $"{named.Name}.{key}";

    public static void Check(ModelSpecification model)
    {
        CheckImages(model.Images);
        CheckColumns(model);
        CheckRange(model);
        (int states, int observations) = (model.States.Count, model.Observations.Count);
        foreach ((string name, PartSpecification part) in Parts(model))
        {
            CheckValues(name, part, name == "measurement" ? observations : states, model);
            CheckStructure(name, part, model);
        }

        OneOf([model.Proposal.Kind], Kinds["proposal"], "proposal.kind");
        CheckFlows("proposal", model.Proposal.Flows, model);
        Require(model.Proposal.Defensive is >= 0 and < 1, "proposal.defensive is a share: give at least 0 and less than 1.");
        Require(model.Persistence is >= 1 and <= 1e6, "persistence is a number of steps: give 1 to 1,000,000.");
        Require(model.Memory is null or { Size: > 0 and <= WidestLayer }, $"memory.size must be between 1 and {WidestLayer}.");
        Require(model.Dynamics.Kind != "constant-velocity" || model.Columns.States.Count % 2 == 0,
            "dynamics.kind constant-velocity needs an even number of states: the positions, then their velocities.");
        bool isRobot = states == 3 && model.Columns.Actions.Count == 3 && model.StateAngles.Contains(2);
        Require(model.Dynamics.Kind != "odometry" || isRobot,
            "dynamics.kind odometry needs states x, y, heading, with the heading in columns.angles, and 3 actions.");
        EquationRules.Check(model);
        CheckLocator(model);
    }

    public static (string Name, PartSpecification Part)[] Parts(ModelSpecification model) =>
        [("initial", model.Initial), ("dynamics", model.Dynamics), ("measurement", model.Measurement)];

    private static bool Has(PartSpecification part, string key, string name) => key switch
    {
        "mean" => name == "initial" && part.Offset is not null,
        "offset" => name != "initial" && part.Offset is not null,
        "matrix" => part.Matrix is not null,
        "action_matrix" => part.ActionMatrix is not null,
        "covariance" => part.Covariance is not null,
        "low" => part.Low is not null,
        "high" => part.High is not null,
        _ => part.DegreesOfFreedom is not null,
    };

    private static void CheckLocator(ModelSpecification model)
    {
        if (model.Locator is not { } locator)
            return;
        Require(locator.Share is >= 0 and <= 1, "locator.share is a share: give 0 to 1.");
        Require(locator.Spread is >= 1e-3 and <= 1e3, "locator.spread is a factor on its bands: give 0.001 to 1,000.");
        Require(locator.Size is > 0 and <= WidestLayer, $"locator.size must be between 1 and {WidestLayer}.");
        Require(locator.Members is >= 2 and <= MostLayers, $"locator.members must be between 2 and {MostLayers}.");
        Require(locator.Average is >= 0 and <= Locator.WarmUp, $"locator.average must be between 0 and {Locator.WarmUp} rows.");
        OneOf(locator.Roots, model.Columns.States, "locator.roots");
        string? obstacle = LocatorSpecification.Obstacle(model);
        Require(obstacle is null, $"A model that {obstacle} can have no locator. Leave [locator] out.");
    }

    private static void CheckColumns(ModelSpecification model)
    {
        Require(model.States.Count is > 0 and <= MostDimensions,
            $"columns.states must name between 1 and {MostDimensions} states.");
        Require(model.Observations.Count is > 0 and <= MostDimensions,
            $"columns.observations must name between 1 and {MostDimensions} columns.");
        Require(model.Columns.Actions.Count <= MostDimensions, $"columns.actions must name at most {MostDimensions} columns.");
        EachOnce(model.States);
        EachOnce(model.Observations);
        EachOnce(model.Columns.Actions);
        OneOf(model.Columns.Angles, [.. model.States, .. model.Observations], "columns.angles");
        OneOf(model.Columns.Degrees, [.. model.States, .. model.Observations], "columns.degrees");
        CheckQuaternion(model.Columns.Quaternion, model.Columns.States, "columns.quaternion (--quaternion)");
        CheckQuaternion(model.Measurement.Quaternion, model.Observations, "measurement.quaternion");
        EachOnce([.. model.Columns.Angles.Distinct(), .. model.Columns.Degrees.Distinct(), .. model.Columns.Quaternion]);
        OneOf(model.Measurement.Ignored, model.Observations, "measurement.ignored");
    }

    private static void CheckQuaternion(IReadOnlyList<string> names, IReadOnlyList<string> allowed, string key)
    {
        Require(names.Count is 0 or 4 && names.Distinct().Count() == names.Count, $"{key} takes four names: w, x, y and z.");
        OneOf(names, allowed, key);
    }

    private static void CheckRange(ModelSpecification model)
    {
        Length(model.Range?.Repeats ?? model.Repeats, model.Columns.Observations.Count, "range.repeats");
        if (model.Range is not { } range)
            return;
        Length(range.Low, model.States.Count + model.Columns.Actions.Count, "range.low");
        Length(range.High, range.Low.Count, "range.high");
        Require((range.High - range.Low).Minimum() >= 0, "range.high lies below range.low. Swap them.");
    }

    private static void CheckImages(ImageSpecification? images)
    {
        if (images is null)
            return;
        OneOf([images.Encoder], [ImageSpecification.Light, ImageSpecification.Paper], "images.encoder");
        Require(images.Shape is { Height: > 0 and <= LongestSide, Width: > 0 and <= LongestSide, Channels: 1 or 3 },
            $"images needs a height and a width of 1 to {LongestSide}, and 1 or 3 channels.");
        Require(images.Features is >= 4 and <= 256, "images.features must be between 4 and 256.");
        Require(images.Jumps is >= 0 and < 1, "images.jumps is a chance: give at least 0 and less than 1.");
    }

    private static void CheckValues(string name, PartSpecification part, int rows, ModelSpecification model)
    {
        OneOf([part.Kind], Kinds[name], $"{name}.kind");
        string[] values = ValuesOf(part.Kind, name == "dynamics");
        foreach (string key in ValueKeys)
            Require(values.Contains(key) || !Has(part, key, name), $"{name}.{key} means nothing to kind {part.Kind}. Remove it.");
        List<string> learnable = [.. values.Except(["low", "high"])];
        if (values.Contains("covariance"))
            learnable.Add("variances");
        OneOf(part.Learn, learnable, $"{name}.learn");

        Shape(part.Matrix, rows, model.States.Count, $"{name}.matrix");
        Shape(part.ActionMatrix, rows, model.Columns.Actions.Count, $"{name}.action_matrix");
        Shape(part.Covariance, rows, rows, $"{name}.covariance");
        Length(part.Offset, rows, name == "initial" ? "initial.mean" : $"{name}.offset");
        Length(part.Low, rows, $"{name}.low");
        Length(part.High, rows, $"{name}.high");
        if (part.Covariance is not null)
            Semidefinite.LowerFactor(part.Covariance, $"{name}.covariance");
    }

    private static void CheckStructure(string name, PartSpecification part, ModelSpecification model)
    {
        OneOf(part.Inputs ?? [], model.States, $"{name}.inputs");
        Widths(part.Hidden ?? [], $"{name}.hidden");
        CheckFlows(name, part.Flows, model);
        bool takesFlows = part.Kind is not ("volatility" or "poisson" or "student-t" or "score" or "point" or "uniform");
        Require(part.Flows.Count == 0 || takesFlows, $"{name}.flow cannot be used with kind {part.Kind}. Remove one of them.");
        Require(name == "measurement" || part is { Ignored: [], Quaternion: [] },
            $"Only the measurement has ignored and quaternion. Remove them from {name}.");
        Require(name != "initial" || part.Hidden is null, "initial.hidden has nothing to depend on. Remove it.");
        Require(part.Sensors is null || name == "measurement" && part.Sensors.All(sensor => sensor.Count > 0)
            && part.Sensors.SelectMany(sensor => sensor).Order().SequenceEqual(model.Observations.Order()),
            "measurement.sensors must list every observation exactly once, in groups.");
    }

    private static void CheckFlows(string name, IReadOnlyList<FlowSpecification> flows, ModelSpecification model)
    {
        Require(flows.Count <= MostLayers, $"{name} has too many flows. Use at most {MostLayers}.");
        string[] available = [.. Givens[name].Where(given => given != "memory" || model.Memory is not null)];
        foreach (FlowSpecification flow in flows)
        {
            OneOf([flow.Kind], FlowKinds, $"{name}.flow.kind");
            OneOf(flow.Given ?? [], available, $"{name}.flow.given");
            Widths([flow.Hidden], $"{name}.flow.hidden");
            Widths(flow.Embedding, $"{name}.flow.embedding");
            Require(flow is { Blocks: > 0 and <= MostLayers, Bins: >= 2 and <= 64, InitialSd: null or (> 0 and <= 10) },
                $"{name}.flow needs 1 to {MostLayers} blocks, 2 to 64 bins, and an initial_sd above 0 and at most 10.");
            Require(flow.Layers is > 0 and <= MostLayers, $"{name}.flow.layers must be between 1 and {MostLayers}.");
            Require(!flow.Separate || flow.Kind is "real-nvp" or "affine",
                $"{name}.flow of kind {flow.Kind} has no scales and shifts. Remove separate.");
            Require(!flow.OnState || name != "measurement", "measurement.flow acts on the noise. Remove on_state.");
        }
    }

    private static void Widths(IReadOnlyList<int> widths, string key) => Require(
        widths.Count <= MostLayers && widths.All(width => width is > 0 and <= WidestLayer),
        $"{key} takes at most {MostLayers} widths, each between 1 and {WidestLayer}.");

    private static void Shape(Matrix<double>? matrix, int rows, int columns, string key)
    {
        Require(matrix is null || (matrix.RowCount, matrix.ColumnCount) == (rows, columns),
            $"{key} is {matrix?.RowCount} x {matrix?.ColumnCount}. To match [columns], give it {rows} rows of {columns}.");
        Require(matrix is null || matrix.Enumerate().All(double.IsFinite), $"{key} must hold finite numbers.");
    }

    private static void Length(Vector<double>? vector, int rows, string key) => Require(
        vector is null || (vector.Count == rows && vector.All(double.IsFinite)),
        $"{key} has {vector?.Count} values. To match [columns], give it {rows} finite numbers.");

    private static void EachOnce(IReadOnlyList<string> names) =>
        Require(names.Distinct().Count() == names.Count, $"A name stands twice in {string.Join(", ", names)}. Give each once.");

    private static void OneOf(IEnumerable<string> given, IReadOnlyList<string> allowed, string key)
    {
        string remedy = allowed.Count == 0 ? "Remove it." : $"Use {string.Join(", ", allowed)}.";
        foreach (string value in given)
            Require(allowed.Contains(value), $"{key} cannot be '{value}'. {remedy}");
    }

    private static void Require(bool holds, string message)
    {
        if (!holds)
            throw new InputException(message);
    }
}
