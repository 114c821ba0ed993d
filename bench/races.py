"""The side-by-side comparisons. Each imports its peer's driver only when it runs."""

import json
import math
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from ours import ROOT, Json
from results import Bench, Check, Row

# Standard errors that two Monte Carlo answers may lie apart. The errors are estimates too, so this is wide.
STANDARD_ERRORS = 5


def paired(what: str, repeats: list[list[float]], theirs: list[float]) -> Check:
    """Compares means over the same sequences. The error comes from our repeats, so a wild peer cannot widen its own limit."""
    ours = list(zip(*repeats))
    difference = statistics.mean(statistics.mean(own) - other for own, other in zip(ours, theirs, strict=True))
    error = math.sqrt(statistics.mean(map(statistics.variance, ours)) * (1 + 1 / len(repeats)) / len(ours))
    return Check(what, abs(difference), STANDARD_ERRORS * error)


def training(bench: Bench, dimension: int, resampler: str, target: float) -> Iterator[Row]:
    from peers import pydpf_driver

    def ours() -> float:
        result = bench.ours.measure("iteration", dim=dimension, resampler=resampler, iterations=bench.size(300, 3))
        return float(result["seconds"])

    shared = bench.ours.measure("elbo", "--arrays", dim=dimension, resampler=resampler, sequences=bench.size(40, 20))
    peer = pydpf_driver.Training(shared, resampler)
    log_likelihoods, sizes = peer.score()
    checks = (paired("ELBO", shared["log_likelihoods"], log_likelihoods), paired("ESS", shared["effective_sizes"], sizes))
    setting = "untuned" if bench.quick else peer.tune()
    ratio, details = bench.race(ours, lambda: peer.time(bench.ours.seconds))
    elbos = [statistics.mean(map(statistics.mean, shared["log_likelihoods"])), statistics.mean(log_likelihoods)]
    details |= {"peer": f"PyDPF, {setting}", "elbo": elbos}
    yield Row(f"Training iteration, D = {dimension}, {resampler}", ratio, "x", target, details=details, checks=checks)


def volatility(bench: Bench, particles: int) -> Iterator[Row]:
    from peers import particles_driver

    options = {"file": bench.rates or particles_driver.RATES, "particles": particles, "steps": bench.size(750, 30)}
    runs = []

    def ours() -> float:
        runs.append(bench.ours.measure("volatility", "--arrays", **options))
        return float(runs[-1]["seconds"])

    answers: list[float] = []
    ratio, details = bench.race(ours, lambda: particles_driver.time(runs[0], particles, bench.ours.seconds, answers))
    own = runs[0]["log_likelihoods"]
    # Both are the same algorithm, so they share one Monte Carlo error.
    error = statistics.stdev(own) * math.sqrt(1 / len(own) + 1 / len(answers))
    means = [statistics.mean(own), statistics.mean(answers)]
    steps = particles * len(runs[0]["returns"])
    details |= {"peer": "particles, 1 thread", "log_likelihood": means}
    details["nanoseconds_per_particle_step"] = [1e9 * details[side] / steps for side in ("ours_seconds", "peer_seconds")]
    check = Check("log-likelihood", abs(means[0] - means[1]), STANDARD_ERRORS * error)
    yield Row(f"Volatility filter, N = {particles:,}", ratio, "x", 20, details=details, checks=(check,))


def mcmc(bench: Bench) -> Iterator[Row]:
    """One chain of particle marginal Metropolis-Hastings. Our time is the whole process's, with its search for the mode."""
    from peers import particles_driver

    particles, draws, warm_up = 200, bench.size(1500, 200), bench.size(500, 100)
    rates = bench.rates or particles_driver.RATES
    returns = bench.ours.measure("volatility", "--arrays", file=rates, steps=bench.size(200, 30), seconds=0)["returns"]
    found: Json = {}
    chains: list[dict[str, list[float]]] = []

    def ours() -> float:
        with tempfile.TemporaryDirectory() as folder:
            table = Path(folder, "returns.csv")
            table.write_text("\n".join(map(str, ["change", *returns])))
            start = time.perf_counter()
            found.update(json.loads(bench.ours.cli(
                "sample", ROOT / "bench" / "volatility.toml", table, "--particles", particles, "--chains", 1, "--draws", draws,
                "--warm-up", warm_up, "--threads", 1, "--json"))["parameters"])
            return (time.perf_counter() - start) / (draws + warm_up)

    ratio, details = bench.race(ours, lambda: particles_driver.sample(returns, particles, draws, warm_up, chains))
    checks = []
    for name, own in found.items():
        batches = [statistics.mean(chain[name][i:i + draws // 5]) for chain in chains for i in range(0, draws, draws // 5)]
        error = math.sqrt(own["sd"] ** 2 / own["effective_size"] + statistics.variance(batches) / len(batches))
        checks.append(Check(f"posterior mean of {name}", abs(own["mean"] - statistics.mean(batches)), STANDARD_ERRORS * error))
    yield Row("Particle MCMC, a step", ratio, "x", details=details | {"peer": "particles, 1 thread"}, checks=tuple(checks))


def transport(bench: Bench, particles: int, target: float) -> Iterator[Row]:
    from peers import pot_driver

    options = {"particles": particles, "sequences": bench.size(4, 1)}
    shared = bench.ours.measure("transport", "--arrays", **options, seconds=0)
    peer = pot_driver.Transport(shared)
    setting = peer.tune(bench.ours.seconds / 10)
    ratio, details = bench.race(
        lambda: float(bench.ours.measure("transport", **options)["seconds"]), lambda: peer.time(bench.ours.seconds / 2))
    checks = (
        Check("clouds short of the marginal error", 0 if shared["converged"] else 1, 0),
        # The clouds have unit spread, so misplaced mass moves a particle about as far as there is of it.
        Check("moved particles", peer.distance_from_ours(), 2 * shared["tolerance"]),
    )
    yield Row(f"Transport, N = {particles:,}", ratio, "x", target, details=details | {"peer": f"POT, {setting}"}, checks=checks)


def autoencoder(bench: Bench) -> Iterator[Row]:
    from peers import torch_driver

    frames = bench.size(32, 4)
    shared = bench.ours.measure("autoencoder", "--arrays", steps=frames, sequences=1, seconds=0)
    peer = torch_driver.Autoencoder(shared)
    loss, norms = peer.answers()
    own = shared["gradient_norms"]
    # Some gradients are rounding noise around zero, so each is judged against a floor as well as against itself.
    floor = 1e-3 * max(own.values())
    checks = (
        Check("loss, relative", abs(loss / shared["loss"] - 1), 1e-3),
        Check("gradient norms, relative", max(abs(norms[name] - norm) / max(norm, floor) for name, norm in own.items()), 1e-2),
    )
    setting = "untuned" if bench.quick else peer.tune()
    ratio, details = bench.race(
        lambda: float(bench.ours.measure("autoencoder", steps=frames)["seconds"]), lambda: peer.time(bench.ours.seconds))
    yield Row("Autoencoder, an image", ratio, "x", 1, details=details | {"peer": f"PyTorch, {setting}"}, checks=checks)
