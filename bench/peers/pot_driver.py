"""Transport resampling with POT: scaling, costs, Sinkhorn and barycentres, as on Spindrift's side.

POT stops by another norm, tested at every tenth iteration. So it is told beforehand the fewest iterations that reach the
L1 error on each cloud, which no user could know. Greenkhorn and epsilon scaling, which loop far more in Python, are not tried.
"""

import importlib.util
import itertools
import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import ot

from ours import Failure, Json
from peers.common import THREAD_COUNTS, median_seconds, unpack, use_threads

MOST_ITERATIONS = 2048
Array = Any  # numpy's or PyTorch's


@dataclass(frozen=True)
class Solver:
    method: str
    backend: str
    precision: str

    def array(self, values: Array) -> Array:
        values = np.ascontiguousarray(values, dtype=self.precision)
        return values if self.backend == "numpy" else importlib.import_module("torch").from_numpy(values)


@dataclass(frozen=True)
class Problem:
    """One cloud, in a solver's own arrays."""

    method: str
    epsilon: float
    particles: Array
    even: Array
    weights: Array

    def resample(self, iterations: int) -> tuple[Array, Array]:
        count, dimension = self.particles.shape
        centred = self.particles - self.particles.mean(0)
        points = centred / (dimension * (centred**2).mean(0)) ** 0.5
        # Spindrift's cost is half the squared distance.
        plan = ot.sinkhorn(
            self.even, self.weights, ot.dist(points), 2 * self.epsilon, self.method, numItermax=iterations, stopThr=0, warn=False)
        return plan, count * (plan @ self.particles)

    def marginal_error(self, iterations: int) -> float:
        plan, _ = self.resample(iterations)
        return float(abs(plan.sum(0) - self.weights).sum() + abs(plan.sum(1) - self.even).sum())


class Transport:
    def __init__(self, shared: Json) -> None:
        self.shared = shared
        self.jobs: list[tuple[Problem, int]] = []
        self.threads = 1

    def tune(self, seconds: float) -> str:
        """Settles on the fastest solver, arrays, precision and thread count that reach the error, and names them."""
        backends = ["numpy", *(["torch"] if importlib.util.find_spec("torch") else [])]
        methods = ("sinkhorn", "sinkhorn_stabilized", "sinkhorn_log")
        best, setting = math.inf, None
        for solver in itertools.starmap(Solver, itertools.product(methods, backends, ("float32", "float64"))):
            use_threads(1)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                # Once a solver has reached the error, its iterations say what the others must do in less time.
                if self.jobs and self._is_hopeless(solver, best):
                    continue
                jobs = [(problem, self._fewest_iterations(problem)) for problem in self._problems(solver)]
            if not all(iterations for _, iterations in jobs):
                continue
            for threads in THREAD_COUNTS:
                if (took := self._time(jobs, threads, seconds)) < best:
                    best, self.jobs, self.threads = took, jobs, threads
                    setting = f"{solver.method} on {solver.backend} {solver.precision}, {threads} thread(s)"
        if setting is None:
            raise Failure(f"No solver of POT reached the marginal error in {MOST_ITERATIONS} iterations. Try another version.")
        return setting

    def time(self, seconds: float) -> float:
        return self._time(self.jobs, self.threads, seconds)

    def distance_from_ours(self) -> float:
        """The mean absolute difference of the moved particles, in the cloud where it is largest."""
        return max(
            float(np.abs(np.asarray(problem.resample(iterations)[1]) - unpack(cloud["moved"]).T).mean())
            for (problem, iterations), cloud in zip(self.jobs, self.shared["clouds"]))

    def _problems(self, solver: Solver) -> list[Problem]:
        def problem(cloud: Json) -> Problem:
            weights = np.exp(unpack(cloud["log_weights"])[0].astype(float))
            arrays = (unpack(cloud["particles"]).T, np.full(len(weights), 1 / len(weights)), weights / weights.sum())
            return Problem(solver.method, self.shared["epsilon"], *map(solver.array, arrays))

        return [problem(cloud) for cloud in self.shared["clouds"]]

    def _is_hopeless(self, solver: Solver, best: float) -> bool:
        """Whether it would lose on the first cloud by more than every core could make up."""
        problem, (champion, iterations) = self._problems(solver)[0], self.jobs[0]
        problem.resample(1)
        to_beat = median_seconds(lambda: champion.resample(iterations), best)
        return median_seconds(lambda: problem.resample(iterations), best) > 1.5 * THREAD_COUNTS[-1] * to_beat

    def _fewest_iterations(self, problem: Problem) -> int:
        return fewest(lambda iterations: problem.marginal_error(iterations) <= self.shared["tolerance"])

    @staticmethod
    def _time(jobs: list[tuple[Problem, int]], threads: int, seconds: float) -> float:
        use_threads(threads)
        return median_seconds(lambda: [problem.resample(iterations) for problem, iterations in jobs], seconds) / len(jobs)


def fewest(is_enough: Callable[[int], bool]) -> int:
    """The least count that is enough, or 0 if there is none."""
    low, high = 0, 32
    while not is_enough(high):
        low, high = high, 2 * high
        if high > MOST_ITERATIONS:
            return 0
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if is_enough(middle) else (middle, high)
    return high
