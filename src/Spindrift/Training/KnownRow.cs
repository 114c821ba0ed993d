namespace Spindrift;

/// <summary>What is known of one step whose true state is: the raw material of training without a filter.</summary>
internal readonly record struct KnownRow(
    double[]? Previous, double[] State, double[] Action, double[] Observation, double Interval, double Time);
