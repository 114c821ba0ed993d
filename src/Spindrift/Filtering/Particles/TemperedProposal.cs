using Spindrift.Autodiff.Kernels;

namespace Spindrift;

/// <summary>
/// Brings particles to the readings by degrees: the likelihood is raised to a growing power, and between resamplings they take
/// Metropolis steps (Del Moral, Doucet and Jasra, 2006). The steps move the noise that made each particle, so only the
/// measurement needs a density, and they move its parent within a kernel, so that a state that shows late can still be found.
/// </summary>
internal sealed class TemperedProposal(StateSpaceModel model, ParticleFilter filter)
{
    private const int MostStages = 60, FewestMoves = 2, MostMoves = 6;

    /// <summary>The nats that the prior may be made to pay. A reading that needs more is not worth reaching.</summary>
    private const float MostPriorCost = 40;

    private readonly KernelDensity kernel = new(model.Angles);

    // A particle is a column of: its coordinates, its state, its log-likelihood, its coordinates' prior mean, its parent.
    private readonly Keepsake population = new();
    private StepPrior prior = null!;
    private int kernelSize, size, count;
    private float stride;

    private Range Coordinates => ..size;

    private Range States => size..(size + model.StateSize);

    private int Fit => size + model.StateSize;

    private Range Centres => (Fit + 1)..^1;

    /// <summary>The weighted particles and their parents; null if the readings are out of reach. It rewinds the tape.</summary>
    public (Proposed Proposed, Cloud? Parents)? Propose(StepPrior stepPrior, int particles, bool movesParents)
    {
        (prior, count, stride) = (stepPrior, particles, 1);
        kernelSize = movesParents && prior.Before is not null ? model.StateSize : 0;
        size = kernelSize + Math.Max(1, prior.NoiseSize);
        Begin();

        double power = 0, logEvidence = 0, target = prior.Before is null ? 1 : 1 / model.Persistence;
        for (int stage = 0; stage < MostStages; stage++)
        {
            Tensor all = population.Tensor!, fit = all[Fit];
            double rise = NextRise(fit, target - power);
            if (rise == target - power && stage > 0)
                return Result(all, power, logEvidence);
            (Tensor logTotal, Tensor shares, double effective) = Fused.Normalise(fit * (float)rise);
            if (!(effective >= 1 && Fused.Normalise(fit).LogTotal[0, 0] > PointMass.Impossible / 2))
                return null;
            (power, logEvidence) = (power + rise, logEvidence + logTotal[0, 0] - Math.Log(count));
            population.Keep(all.Gather(Ancestors.Draw(shares)));

            double moved = 0;
            for (int move = 0; move < FewestMoves || (move < MostMoves && moved < 1); move++)
                moved += Move((float)power);
            all = population.Tensor!;
            if ((all[Coordinates] - all[Centres]).Square().Sum()[0, 0] / count > size + 2 * MostPriorCost)
                return null;
        }

        return null;
    }

    /// <summary>The largest rise of the power that leaves half of the particles effective.</summary>
    private static double NextRise(Tensor fit, double most)
    {
        bool Holds(double rise) => Fused.Normalise(fit * (float)rise).EffectiveCount >= fit.Columns / 2.0;
        if (most == 0 || Holds(most))
            return most;
        (double low, double high) = (Math.Log(1e-20), Math.Log(most));
        for (int halving = 0; halving < 10; halving++)
        {
            double middle = (low + high) / 2;
            (low, high) = Holds(Math.Exp(middle)) ? (middle, high) : (low, middle);
        }

        return Math.Min(most, Math.Exp(low));
    }

    private void Begin()
    {
        Tape.Current.Rewind();
        Tensor centres = Tensor.Filled(size - kernelSize, count, 0), labels = Tensor.Filled(1, count, 0);
        if (prior.Before?.Store.Cloud is { } before)
        {
            ReadOnlySpan<int> picks = prior.Pick(count);
            for (int i = 0; i < count; i++)
                labels.Value[0, i] = picks[i];
            if (kernelSize > 0)
            {
                kernel.Fit(before.Particles, before.Weights, KernelDensity.Bandwidth(count, kernelSize));
                centres = Tensor.Stack(kernel.Centres(before.Particles.Gather(picks)), centres);
            }
        }

        population.Keep(Tensor.Stack(Evaluate(centres + Tensor.Normal(size, count), labels), centres, labels));
    }

    /// <summary>One Metropolis step for every particle. Returns the share that moved.</summary>
    private double Move(float power)
    {
        Tape tape = Tape.Current;
        tape.Rewind();
        Tensor all = population.Tensor!, here = all[Coordinates], centres = all[Centres];

        // Differences between particles have the posterior's own shape, and join its modes (ter Braak, 2006).
        Tensor lengths = (Tensor.Uniform(1, count) * -2f).Exp() * (2.4f * stride / MathF.Sqrt(size));
        Tensor directions = here.Gather(Shuffled(tape)) - here.Gather(Shuffled(tape));
        Tensor offered = Evaluate(Tensor.MultiplyAdd(directions, lengths, here), all[^1..]);
        Tensor logPriorRatio = ((here - centres).Square() - (offered[Coordinates] - centres).Square()).SumRows() * 0.5f;
        ReadOnlySpan<float> logOdds =
            (Tensor.MultiplyAdd(offered[Fit] - all[Fit], power, logPriorRatio) - Tensor.Uniform(1, count).Log()).Values();

        (Block from, Block to, int accepted) = (offered.Value, population.Block, 0);
        for (int i = 0; i < count; i++)
        {
            if (!(logOdds[i] > 0))
                continue;
            accepted++;
            for (int row = 0; row <= Fit; row++)
                to[row, i] = from[row, i];
        }

        float share = (float)accepted / count;
        stride = Math.Clamp(stride * MathF.Exp(2 * (share - 0.35f)), 1e-3f, 2);
        return share;
    }

    private Span<int> Shuffled(Tape tape)
    {
        Span<int> order = Ancestors.Blank(count);
        for (int i = 0; i < count; i++)
            order[i] = i;
        tape.Random.Shuffle(order);
        return order;
    }

    /// <summary>The coordinates stacked on their states and log-likelihoods.</summary>
    private Tensor Evaluate(Tensor coordinates, Tensor labels)
    {
        Cloud? parents = Parents(labels);
        Conditions given = prior.Given(parents, count);
        if (kernelSize > 0)
            given = given with { Previous = kernel.Place(coordinates[..kernelSize]) };
        Proposed states = new Proposed(prior.Place(coordinates[kernelSize..], given)).WithoutNonFinite();
        Tensor normalised = model.Angles.Normalise(states.Particles);
        return Tensor.Stack(coordinates, normalised, states.Correct(filter.LogFit(given with { State = normalised })));
    }

    private Cloud? Parents(Tensor labels)
    {
        if (prior.Before is null)
            return null;
        Span<int> picks = Ancestors.Blank(count);
        for (int i = 0; i < count; i++)
            picks[i] = (int)labels[0, i];
        return prior.Parents(picks);
    }

    /// <summary>The filter weighs by the whole likelihood, so the power that is in the particles already comes off.</summary>
    private (Proposed, Cloud?) Result(Tensor all, double power, double logEvidence) =>
        (new(all[States], Tensor.MultiplyAdd(all[Fit], (float)-power, (float)logEvidence)), Parents(all[^1..]));
}
