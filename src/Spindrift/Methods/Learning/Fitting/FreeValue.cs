using Spindrift.Equations;

namespace Spindrift;

/// <summary>One number that a fit may move.</summary>
/// <param name="Parameter">Its parameter's name.</param>
/// <param name="Entry">Its place there.</param>
internal sealed record FreeValue(string Parameter, int Entry)
{
    /// <summary>The narrowest noise, as a share of its row's scale.</summary>
    private const double LeastNoise = 1e-8;

    /// <summary>Whether it is an exponent, so that a long step overshoots by far.</summary>
    public bool IsLogarithm { get; private init; }

    /// <summary>The part whose noise it sets, if that is all it does.</summary>
    public Role? NoiseOf { get; private init; }

    /// <summary>Its place among the values of the equations' parameters; -1 if it is none of them.</summary>
    public int Index { get; private init; }

    /// <summary>The row of a covariance that it scales, if it does.</summary>
    public int? Row { get; private init; }

    public double Least { get; init; } = double.NegativeInfinity;

    public double Most { get; init; } = double.PositiveInfinity;

    /// <summary>Other places of the parameter that take the same value.</summary>
    public IReadOnlyList<int> Tied { get; init; } = [];

    /// <summary>All of them, in a model without networks or flows. A quaternion's rows share one noise.</summary>
    public static FreeValue[] Of(SpecifiedModel model) => Tie(Separate(model), value =>
        value is { NoiseOf: Role.Dynamics, Row: { } row } && model.Angles.Quaternion?.Contains(row) == true ? 0 : null);

    /// <summary>Makes one value of all that have the same group.</summary>
    public static FreeValue[] Tie(FreeValue[] values, Func<FreeValue, int?> groupOf) =>
    [
        .. values.Where(value => groupOf(value) is null),
        .. values.Where(value => groupOf(value) is not null).GroupBy(groupOf)
            .Select(group => group.First() with { Tied = [.. group.Select(value => value.Entry)] }),
    ];

    private static FreeValue[] Separate(SpecifiedModel model) =>
    [
        .. from parameter in model.Parameters
           where parameter.IsLearned
           let declared = model.Values!.Learned.FirstOrDefault(each => each.Distance == parameter).Declared
           let scaled = Array.FindIndex(model.Parts, part => part.Covariance?.LogScale == parameter)
           from entry in Enumerable.Range(0, parameter.Count)
           where parameter.StepScales?[entry] != 0
           select new FreeValue(parameter.Name, entry)
           {
               IsLogarithm = scaled >= 0 || declared?.Parameter.IsBounded == true,
               NoiseOf = scaled >= 0 ? (Role)scaled : declared is null ? null : model.Equations!.NoiseOf(declared.First + entry),
               Index = declared?.First + entry ?? -1,
               Row = scaled >= 0 ? entry : null,
               // Readings that stick at a limit would otherwise drive their noise to zero, and the likelihood to infinity.
               Least = scaled < 0 ? double.NegativeInfinity
                   : Math.Log(LeastNoise / model.Parts[scaled].Covariance!.StartOf(entry)),
           },
    ];

    public Parameter In(SpecifiedModel model) => model.Parameters.First(each => each.Name == Parameter);

    public double Get(SpecifiedModel model) => In(model).ToArray()[Entry];

    public void Set(SpecifiedModel model, double value)
    {
        Parameter parameter = In(model);
        foreach (int entry in Tied.Append(Entry))
            parameter.Block[entry / parameter.Columns, entry % parameter.Columns] = (float)value;
    }
}
