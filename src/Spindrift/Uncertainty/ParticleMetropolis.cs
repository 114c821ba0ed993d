using MathNet.Numerics.LinearAlgebra;

namespace Spindrift;

/// <summary>Particle marginal Metropolis-Hastings: finds the mode, chooses the particles, warms up, and draws.</summary>
internal sealed class ParticleMetropolis
{
    /// <summary>Chains meet after every so many steps, to adapt together and to report.</summary>
    private const int Block = 25;

    private const int MostValues = 60, FewestParticles = 100, MostParticles = 5000, PilotRuns = 24;

    private readonly FreeValues free;
    private readonly Corpus data;
    private readonly SamplingOptions options;
    private readonly CancellationToken cancellation;
    private readonly LikelihoodKind kind;
    private readonly LogPosterior pilot;
    private readonly MetropolisChain[] chains;
    private readonly Workers workers;
    private readonly List<string> warnings = [];
    private double noise;

    /// <param name="free">The values to sample, from their present point.</param>
    /// <param name="copy">Makes the same of another instance of the model, if that can be done.</param>
    /// <param name="data">The data, with the true states that are to count.</param>
    /// <param name="options">How to sample.</param>
    /// <param name="cancellation">Ends the chains early.</param>
    public ParticleMetropolis(
        FreeValues free, Func<FreeValues>? copy, Corpus data, SamplingOptions options, CancellationToken cancellation)
    {
        if (Problem(free, options) is { } problem)
            throw new InputException(problem);
        LikelihoodKind? fitting = options.Particles is null ? MarginalLikelihood.KindFor(free.Model, data) : null;
        if (fitting == LikelihoodKind.Particles && free.Model.PrefersGaussian)
        {
            fitting = LikelihoodKind.Gaussian;
            warnings.Add("The likelihood is the Gaussian filter's, as the model asks. For the exact one, give --particles.");
        }

        if (fitting is null && data.HasStates())
        {
            warnings.Add("The true states are left out, and only the readings count. They are used only without --particles, "
                + "where the model is linear-Gaussian or every state is known on every row.");
        }

        (this.free, this.options, this.cancellation, kind) = (free, options, cancellation, fitting ?? LikelihoodKind.Particles);
        this.data = fitting is null ? data.Map(sequence => sequence with { States = null }) : data;
        // Parameters are shared memory, so chains that have no model of their own take turns.
        workers = new(copy is null ? 1 : options.Threads);
        pilot = Target(free, options.Threads, index: -1);
        chains = [.. Enumerable.Range(0, options.Chains).Select(index => new MetropolisChain(
            copy is null ? Target(free, options.Threads, index) : Target(copy(), 1, index),
            RandomSource.Key(~options.Seed, index)))];
    }

    /// <summary>The model is left as it was.</summary>
    public ParameterDraws Run()
    {
        Vector<double> start = free.Point;
        try
        {
            MetropolisProposal proposal = WarmUp(FirstProposal());
            int drawn = 0;
            try
            {
                while (drawn < options.Draws)
                    drawn += Advance(proposal, Math.Min(Block, options.Draws - drawn));
                warnings.AddRange(SamplingWarnings.OfImproper(pilot, chains[0].Points[options.WarmUp..]));
            }
            catch (OperationCanceledException) when (drawn > 0)
            {
                // The blocks that every chain finished are draws like any others.
            }

            return Result(drawn);
        }
        finally
        {
            free.Point = start;
        }
    }

    private static string? Problem(FreeValues free, SamplingOptions options) =>
        options is not { Chains: >= 1, Draws: >= 10, WarmUp: >= 0 }
            ? "Ask for at least one chain and ten draws, and a warm-up of zero or more steps."
        : options.Particles is < 2 or > FilterOptions.ParticleLimit
            ? $"Use between 2 and {FilterOptions.ParticleLimit:N0} particles."
        : MarginalLikelihood.Obstacle(free.Model) is { } obstacle
            ? $"The model cannot be sampled: {obstacle}. Use one with a likelihood."
        : free.Count == 0 ? "The model learns no value that could be sampled. Mark some as learned (`learn` in a specification)."
        : free.Count > MostValues ? $"The model learns {free.Count} values, and chains mix in at most {MostValues}. Fix some."
        : (long)options.Chains * ((long)options.Draws + options.WarmUp) * (free.Names.Count + 10) > 200_000_000
            ? "So many draws would not fit in memory. Ask for fewer chains or draws."
        : null;

    private LogPosterior Target(FreeValues own, int threads, int index)
    {
        // What is derived from a copy's values, such as the noise of true states, must be as it is for the original.
        own.Point = free.Point;
        return new(own, new(own.Model, data, kind, threads, cancellation), RandomSource.Key(options.Seed, index))
        {
            Extra = point => own.Model.LogPriorJacobian
                + (options.LogPrior?.Invoke(own.Names.Zip(own.ValuesAt(point)).ToDictionary()) ?? 0),
        };
    }

    /// <summary>The Laplace approximation where it can be had, and short steps along whatever it leaves open.</summary>
    private MetropolisProposal FirstProposal()
    {
        var information = new ObservedInformation(free, data, options.Seed, options.Threads, cancellation)
        {
            Extra = pilot.Extra,
            Effort = Math.Clamp(options.WarmUp / 1000.0, 0, 1),
        };
        ObservedInformation.Maximum found = information.Search(kind);
        Vector<double> centre = found is { Curvature: { } peak, Share: 1 } ? peak.Centre : free.Point;
        bool isWhole = found.Curvature?.Determined.Count == free.Count;
        Matrix<double> covariance =
            CreateMatrix.DenseOfDiagonalArray([.. free.Scales.Select(scale => isWhole ? 0 : Math.Pow(0.1 * scale, 2))]);
        foreach (Vector<double> step in found.Curvature?.Determined ?? [])
            covariance += step.OuterProduct(step) * found.Share;
        ChooseParticles(centre, from: 2 * FewestParticles);
        return new(centre, covariance);
    }

    private MetropolisProposal WarmUp(MetropolisProposal proposal)
    {
        ForEachChain(chain => chain.Start(proposal));
        for (int taken = 0; taken < options.WarmUp;)
        {
            bool isEarly = 2 * taken < options.WarmUp;
            taken += Advance(proposal, Math.Min(Block, options.WarmUp - taken));
            // The earlier half is forgotten, because the chains were still on their way in.
            if (taken % (2 * Block) == 0 || taken == options.WarmUp)
                proposal = proposal.Adapted([.. chains.Select(chain => chain.Points[(taken / 2)..].ToArray())]);
            if (isEarly && 2 * taken >= options.WarmUp)
                ChooseParticles(proposal.Mean, pilot.Likelihood.Particles);
            if (isEarly && pilot.Likelihood.IsNoisy)
                ForEachChain(chain => chain.Refresh());
        }

        return proposal;
    }

    /// <summary>The variance of the log-likelihood falls as 1 / particles, and near 1 a chain costs least.</summary>
    private void ChooseParticles(Vector<double> at, int from)
    {
        int particles = options.Particles ?? from;
        for (int attempt = 0; ; attempt++)
        {
            pilot.Likelihood.Particles = particles;
            noise = pilot.Noise(at, PilotRuns);
            int wanted = (int)Math.Clamp(particles * Math.Min(noise * noise, 8), FewestParticles, MostParticles);
            if (options.Particles is not null || attempt == 3 || noise is 0 or (> 0.75 and < 1.15) || wanted == particles)
                break;
            particles = wanted;
        }

        Array.ForEach(chains, chain => chain.Target.Likelihood.Particles = particles);
    }

    private int Advance(MetropolisProposal proposal, int steps)
    {
        ForEachChain(chain =>
        {
            for (int step = 0; step < steps; step++)
                chain.Step(proposal);
        });
        options.Progress?.Invoke(chains[0].Points.Count);
        return steps;
    }

    private void ForEachChain(Action<MetropolisChain> act) =>
        workers.Run(chains.Length, recording: false, (index, _) => act(chains[index]));

    private ParameterDraws Result(int drawn)
    {
        Dictionary<Vector<double>, Vector<double>> values = new(ReferenceEqualityComparer.Instance);
        foreach (Vector<double> point in chains.SelectMany(Kept))
            values[point] = values.GetValueOrDefault(point) ?? free.ValuesAt(point);
        var draws = new ParameterDraws([.. free.Names.Select((name, index) => new SampledParameter(
            name, [.. chains.Select(chain => Kept(chain).Select(point => values[point][index]).ToArray())]))])
        {
            Acceptance = (double)(values.Count - chains.Length) / (chains.Length * (drawn - 1)),
            Particles = pilot.Likelihood.IsNoisy ? pilot.Likelihood.Particles : null,
            LogLikelihoodDeviation = noise,
            WasCancelled = drawn < options.Draws,
            UsedTrueStates = data.HasStates(),
        };
        return draws with { Warnings = [.. warnings, .. SamplingWarnings.Of(draws, free)] };

        List<Vector<double>> Kept(MetropolisChain chain) => chain.Points.Slice(options.WarmUp, drawn);
    }
}
