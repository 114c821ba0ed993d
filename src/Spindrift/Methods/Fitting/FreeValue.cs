namespace Spindrift;

/// <summary>One number that a fit may move.</summary>
/// <param name="Parameter">Its parameter's name.</param>
/// <param name="Entry">Its place there.</param>
/// <param name="IsLogarithm">Whether it is an exponent, so that a long step overshoots by far.</param>
/// <param name="IsNoise">Whether it only sets the width of some noise.</param>
internal sealed record FreeValue(string Parameter, int Entry, bool IsLogarithm, bool IsNoise)
{
    /// <summary>All of them, in a model without networks or flows.</summary>
    public static FreeValue[] Of(SpecifiedModel model)
    {
        Parameter?[] logScales = [model.InitialPart.Covariance?.LogScale, model.DynamicsPart.Covariance?.LogScale, model.MeasurementPart.Covariance?.LogScale];
        return
        [
            .. from parameter in model.Parameters
               where parameter.IsLearned
               let declared = model.Values!.Learned.FirstOrDefault(each => each.Distance == parameter).Declared
               let isScale = logScales.Contains(parameter)
               from entry in Enumerable.Range(0, parameter.Count)
               where parameter.StepScales?[entry] != 0
               select new FreeValue(
                   parameter.Name, entry, isScale || declared?.Parameter.IsBounded == true,
                   isScale || (declared is not null && model.Equations!.IsNoise(declared))),
        ];
    }

    public double Get(SpecifiedModel model) => Cell(model);

    public void Set(SpecifiedModel model, double value) => Cell(model) = (float)value;

    private ref float Cell(SpecifiedModel model)
    {
        Parameter parameter = model.Parameters.First(each => each.Name == Parameter);
        return ref parameter.Block[Entry / parameter.Columns, Entry % parameter.Columns];
    }
}
