using Batch = System.Runtime.Intrinsics.Vector512<double>;

namespace Spindrift;

/// <summary>What a system does under some actions, from its initial mean and with no noise.</summary>
internal static class FreeRuns
{
    /// <summary>Row after row.</summary>
    public static IEnumerable<double> Readings(LatentSystem system, double[][] actions) =>
        Run(system, actions, visit: null)
            .Select((error, at) => -error[0] * Math.Abs(system.RunDeviations[at % system.Readings, 0]));

    public static List<double[]> States(LatentSystem system, double[][] actions)
    {
        List<double[]> states = [];
        Run(system, actions, states.Add);
        return states;
    }

    /// <summary>The errors against readings of zero.</summary>
    private static Batch[] Run(LatentSystem system, double[][] actions, Action<double[]>? visit)
    {
        Sequence zeros = new([.. actions.Select(_ => new double[system.Readings])]) { Actions = actions };
        var window = new PredictionWindow(zeros, Predicted.Means, 0);
        var errors = new Batch[window.Count];
        new BatchFilter(system, [system.Values]) { Visit = visit }.Run(window, errors, new Batch[window.Count]);
        return errors;
    }
}
