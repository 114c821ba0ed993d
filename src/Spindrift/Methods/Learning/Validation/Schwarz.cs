namespace Spindrift;

/// <summary>What a likelihood must pay for being measured on the rows that it was fitted to (Schwarz, 1978).</summary>
internal static class Schwarz
{
    /// <summary>In nats.</summary>
    public static double Charge(int parameters, double readings) => parameters * Math.Log(readings) / 2;

    /// <summary>The values that were fitted. A linear model's count once, however its latent states are turned.</summary>
    public static int Parameters(SpecifiedModel model)
    {
        (int states, int readings, int actions) = (model.StateSize, model.ObservationSize, model.Columns.Actions.Count);
        return model.Specification.IsLinearGaussian
            ? states * (2 * readings + actions + 1) + readings * (readings + 3) / 2
            : model.Parameters.Where(parameter => parameter.IsLearned).Sum(parameter => parameter.Count);
    }
}
