"""The volatility model's bootstrap filter in `particles`. It collects no moments, which Spindrift's side does."""

from pathlib import Path

import numpy as np
import particles
from particles import state_space_models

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
