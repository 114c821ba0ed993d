namespace Spindrift.IO.Tests;

/// <summary>Short ways to state a model with equations.</summary>
internal static class Written
{
    public static SpecifiedModel Model(string text)
    {
        using var folder = new ScratchFolder();
        return ModelFile.Load(folder.Write("model.toml", text));
    }

    /// <summary>A specification with states x and v, an action u and an observation y.</summary>
    public static string Text(
        string dynamics = "x' = x; v' = v", string measurement = "y = x", string initial = "x = 1; v = 2", string parameters = "",
        string columns = "")
    {
        static string Noise(string lines, string variances) => lines.Contains('~') ? "" : $"variances = {variances}";
        return $""""
            [dynamics]
            equations = """
            {dynamics}
            """
            {Noise(dynamics, "[0, 0]")}
            [measurement]
            equations = """{measurement}"""
            {Noise(measurement, "[1]")}
            [initial]
            equations = """{initial}"""
            [columns]
            states = ["x", "v"]
            actions = ["u"]
            observations = ["y"]
            {columns}
            [parameters]
            {parameters}
            """";
    }

    /// <summary>The states after steps of the given lengths, with no readings and an action of 3.</summary>
    public static double[] After(string text, params double[] intervals)
    {
        var blind = new Sequence([.. Enumerable.Repeat<double[]>([double.NaN], intervals.Length + 1)])
        {
            Actions = [.. Enumerable.Repeat<double[]>([3], intervals.Length + 1)],
            Intervals = [1, .. intervals],
        };
        return Model(text).Filter(blind, new() { Kind = FilterKind.Gaussian }).Mean[^1];
    }

    /// <summary>Learns from runs that another specification simulates.</summary>
    public static LearningResult Learn(string text, IEnumerable<Sequence> runs, LearningOptions? options = null)
    {
        using var folder = new ScratchFolder();
        ModelSpecification given = Specification.Load(folder.Write("model.toml", text)).Parts;
        return Learner.Learn(runs, given.Columns, (options ?? new()) with { Specification = given });
    }

    public static double Value(this SpecifiedModel model, string name, int entry = 0) =>
        model.Describe().Parameters.Single(parameter => parameter.Name == name).Values[entry];
}
