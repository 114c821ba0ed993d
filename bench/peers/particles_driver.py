"""The volatility model's bootstrap filter and its MCMC in `particles`. It collects no moments, which Spindrift's side does."""

from pathlib import Path
from time import perf_counter

import numpy as np
import particles
from particles import distributions, mcmc, state_space_models

from ours import Json
from peers.common import median_seconds, use_threads

RATES = Path(particles.__file__).parent / "datasets" / "GBP_vs_USD_9798.txt"


def time(shared: Json, count: int, seconds: float, log_likelihoods: list[float]) -> float:
    """Returns the median seconds of a run, and adds each run's answer to the list."""
    def run(returns: list[float]) -> float:
        model = state_space_models.Bootstrap(ssm=state_space_models.StochVol(**shared["model"]), data=np.array(returns))
        smc = particles.SMC(fk=model, N=count, resampling="systematic", ESSrmin=0.5, collect="off")
        smc.run()
        return float(smc.logLt)

    use_threads(1)
    np.random.seed(len(log_likelihoods))
    # Numba compiles the resampler at its first call.
    particles.resampling.systematic(np.full(2, 0.5))
    run(shared["returns"][:5])
    return median_seconds(lambda: log_likelihoods.append(run(shared["returns"])), seconds)


def sample(returns: list[float], count: int, draws: int, warm_up: int, chains: list[dict[str, list[float]]]) -> float:
    """Returns the seconds of one Metropolis step, and adds the draws to the list. The priors are volatility.toml's."""
    prior = distributions.StructDist(
        {"mu": distributions.Normal(-1, 1), "rho": distributions.Beta(20, 2), "sigma": distributions.Gamma(4, 20)})
    use_threads(1)
    np.random.seed(len(chains))
    particles.resampling.systematic(np.full(2, 0.5))
    sampler = mcmc.PMMH(niter=warm_up + draws, ssm_cls=state_space_models.StochVol, prior=prior, data=np.array(returns), Nx=count)
    start = perf_counter()
    sampler.run()
    seconds = perf_counter() - start
    chains.append({name: sampler.chain.theta[name][warm_up:].tolist() for name in prior.laws})
    # A proposal outside the prior runs no filter, which only flatters the peer.
    return seconds / (warm_up + draws)
