namespace Spindrift;

/// <summary>The methods' names on the command line and in files.</summary>
internal static class MethodNames
{
    public static IReadOnlyList<string> All { get; } =
        ["nf-dpf", "nf-dpf-d", "nf-dpf-p", "nf-dpf-m", "aesmc", "aesmc-bootstrap", "pfrnn", "pfnet", "deep-ssm", "kalman"];

    public static string Name(this Method method) => All[(int)method];

    public static Method Parse(string name) => All.Contains(name)
        ? (Method)All.Index().First(known => known.Item == name).Index
        : throw new InputException($"There is no method '{name}'. Use one of {string.Join(", ", All)}.");
}
