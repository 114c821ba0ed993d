using Spindrift.Equations;

namespace Spindrift;

/// <summary>What the learner tries, in order. Each candidate builds on those that were kept before it.</summary>
internal static class CandidateTable
{
    /// <summary>Those that leave a model linear and Gaussian.</summary>
    public static ICandidate[] Linear => [new Velocities()];

    /// <summary>Those that go on whichever did best, the linear model or the rest.</summary>
    /// <param name="isFarFromLinear">Whether the rest left the linear model far behind.</param>
    public static ICandidate[] Last(bool isFarFromLinear) =>
        isFarFromLinear ? [new Locating(isLinear: false)] : [new Locating(isLinear: true), new Locating(isLinear: false)];

    /// <summary>
    /// For data with true states. The measurement comes first, since good dynamics show only once the state is found.
    /// </summary>
    /// <param name="isDeadReckoning">Whether some state has no reading, so that nothing would ever correct a drift.</param>
    public static ICandidate[] Usual(bool isDeadReckoning) =>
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

        new DriftingGains(Role.Measurement) { Margin = isDeadReckoning ? -0.05 : 0.02 },
        new DriftingGains(Role.Dynamics) { Margin = isDeadReckoning ? -0.05 : 0.02 },
        new LastingErrors(Role.Measurement, drifts: false),
        new LastingErrors(Role.Measurement, drifts: true),
        new LastingErrors(Role.Dynamics, drifts: false),
        new LastingErrors(Role.Dynamics, drifts: true),
        new VaryingNoise(Role.Measurement),
        new VaryingNoise(Role.Dynamics),

        new Particles(),
        new HeavyTails(byParticles: true),
        new HeavyTails(byParticles: false),
        new NoiseFlows(Role.Measurement),
        new NoiseFlows(Role.Dynamics),
        new Networks(Role.Measurement, seesPlace: false),
        new Networks(Role.Dynamics, seesPlace: false),
        new Networks(Role.Measurement, seesPlace: true),
        new Networks(Role.Dynamics, seesPlace: true),
        new Proposal(),
        new EndToEnd(),
    ];

    /// <summary>The same where the user named a method.</summary>
    public static ICandidate[] Of(Method method) => [new MethodParts(method), new Proposal(), new EndToEnd()];

    /// <summary>For data with no true states, where any number of states will do. Each replaces the model before it.</summary>
    public static ICandidate[] TimeSeries(ModelSpecification names, bool areRareCounts) => areRareCounts
        ? [new TrendAndSeasons(names, counts: true) { Margin = double.NegativeInfinity }]
        : [new TrendAndSeasons(names, counts: false), new TrendAndSeasons(names, counts: true), new StochasticVolatility(names)];

    /// <summary>For data with few true states, or none.</summary>
    /// <param name="method">The method, if the user named one.</param>
    /// <param name="start">The linear systems; null for data that they do not suit.</param>
    public static ICandidate[] Latent(Method? method, LatentFit? start) => method is not null || start is null
        ? [new LatentNetworks(method)]
        :
        [
            .. from linear in start.Linear from form in SystemForm.All select new NonlinearUnits(form, linear.States),
            .. Refinement.All,
            new Ensemble(),
            new Curves(),
        ];
}
