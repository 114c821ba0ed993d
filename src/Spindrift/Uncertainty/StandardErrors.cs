using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>A learned value, and how well the data determines it.</summary>
/// <param name="Name">Such as "gain", "post[3]" or "dynamics.covariance[x][y]".</param>
/// <param name="Value">The value, in the user's units.</param>
/// <param name="StandardError">Null if the data does not determine the value, or it sits at a bound.</param>
public readonly record struct ParameterEstimate(string Name, double Value, double? StandardError);

/// <summary>The standard errors of a model's learned values, from the observed information.</summary>
public sealed class StandardErrors
{
    internal StandardErrors(IEnumerable<ParameterEstimate> estimates, string note) => (Estimates, Note) = ([.. estimates], note);

    /// <summary>One for each learned value.</summary>
    public IReadOnlyList<ParameterEstimate> Estimates { get; }

    /// <summary>How the errors were found, or why there are none.</summary>
    public string Note { get; }

    /// <summary>What the user should know, in plain words.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>The estimate of that name.</summary>
    public ParameterEstimate this[string name] => Estimates.Single(estimate => estimate.Name == name);

    internal static StandardErrors Unavailable(FreeValues free, string reason, params List<string> warnings) => new(
        free.Names.Zip(free.ValuesAt(free.Point), (name, value) => new ParameterEstimate(name, value, null)),
        $"There are no standard errors, because {reason}.")
    {
        Warnings = warnings,
    };

    /// <summary>The delta method: each value's error is how much the curvature's steps change it.</summary>
    /// <param name="free">The values. The model stays at its present point.</param>
    /// <param name="curvature">The shape of the log-posterior.</param>
    /// <param name="share">The share of the data that it was measured on.</param>
    /// <param name="note">How it was measured.</param>
    /// <param name="warnings">What else to warn of.</param>
    internal static StandardErrors Of(FreeValues free, Curvature curvature, double share, string note, List<string> warnings)
    {
        Vector<double> point = free.Point;
        Vector<double> errors = Change(curvature.Determined, 0.1);
        Vector<double> ofFlat = Change(curvature.Flat, 0.05), ofBounded = Change(curvature.Bounded, 1);
        int[] all = [.. Enumerable.Range(0, errors.Count)];
        int[] bounded = [.. all.Where(index => !(ofBounded[index] <= errors[index] / 2))];
        int[] flat = [.. all.Except(bounded).Where(index => !(ofFlat[index] < errors[index] / 2))];
        if (bounded.Length > 0)
        {
            warnings.Add($"The data cannot tell {Listed(bounded.Select(index => free.Names[index]))} from a bound, such as a "
                + "variance of zero, so no standard error is given. Fix such a value, or widen its bounds.");
        }

        if (flat.Length > 0)
        {
            warnings.Add($"The data does not determine {Listed(flat.Select(index => free.Names[index]))}: other values fit as "
                + "well, so no standard error is given. Fix one such value, give it a prior, or add data.");
        }

        ParameterEstimate Estimate(double value, int index) => new(
            free.Names[index], value, bounded.Contains(index) || flat.Contains(index) ? null : errors[index] * Math.Sqrt(share));
        return new(free.ValuesAt(point).Select(Estimate), note) { Warnings = warnings };

        Vector<double> Change(IEnumerable<Vector<double>> steps, double part) => steps
            .Select(step => free.ValuesAt(curvature.Centre + part * step) - free.ValuesAt(curvature.Centre - part * step))
            .Aggregate(CreateVector.Dense<double>(free.Names.Count), (sum, change) => sum + change.PointwisePower(2))
            .PointwiseSqrt() / (2 * part);
    }

    internal static string Listed(IEnumerable<string> names) =>
        string.Join(", ", names.Take(6)) + (names.Count() is > 6 and var count ? $" and {count - 6} more" : "");
}
