using Spindrift.Equations;

namespace Spindrift;

/// <summary>What the learner tries, in order. Each candidate builds on those that were kept before it.</summary>
internal static class CandidateTable
{
    /// <summary>Those that leave a model linear and Gaussian.</summary>
    public static ICandidate[] Linear => [new Velocities()];

    /// <summary>The measurement comes first, since good dynamics show only once the state can be found.</summary>
    private static ICandidate[] Structure =>
    [
        new FixedPoints(),
        new SparseTerms(Role.Measurement, bends: false),
        new Rotation(),
        new SparseTerms(Role.Dynamics, bends: false),
        new Heading(),
        new SparseTerms(Role.Measurement, bends: true),
        new SparseTerms(Role.Dynamics, bends: true),
        new RunningAverages(Role.Measurement),
        new RunningAverages(Role.Dynamics),
        new Velocities(),
        new Regimes(),
        new Bounds(),
        new DriftingGains(Role.Measurement),
        new DriftingGains(Role.Dynamics),
        new LastingErrors(Role.Measurement, drifts: false),
        new LastingErrors(Role.Measurement, drifts: true),
        new LastingErrors(Role.Dynamics, drifts: false),
        new LastingErrors(Role.Dynamics, drifts: true),
        new VaryingNoise(Role.Measurement),
        new VaryingNoise(Role.Dynamics),
    ];

    /// <summary>For what the equations leave.</summary>
    private static ICandidate[] Learned =>
    [
        new Particles(),
        new HeavyTails(),
        new NoiseFlows(Role.Measurement),
        new NoiseFlows(Role.Dynamics),
        new Networks(Role.Measurement, seesPlace: false),
        new Networks(Role.Dynamics, seesPlace: false),
        new Networks(Role.Measurement, seesPlace: true),
        new Networks(Role.Dynamics, seesPlace: true),
        new Proposal(),
        new EndToEnd(),
    ];

    /// <param name="method">The method whose parts the model must have, if the user named one.</param>
    /// <param name="hasRows">Whether true states follow one another.</param>
    public static ICandidate[] For(Method? method, bool hasRows) => (method, hasRows) switch
    {
        (_, false) => [new LatentNetworks(method)],
        (null, _) => [.. Structure, .. Learned],
        _ => [new MethodParts(method.Value), new Proposal(), new EndToEnd()],
    };
}
