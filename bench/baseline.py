"""Times this build beside an earlier one, in turns. A ratio above 1 means that this one is faster."""

import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from ours import ROOT, Spindrift
from results import Bench, Row


def race(bench: Bench, title: str, target: float, seconds: Callable[[Spindrift], float]) -> Iterator[Row]:
    if (earlier := bench.baseline) is not None:
        ratio, details = bench.race(lambda: seconds(bench.ours), lambda: seconds(earlier))
        yield Row(title, ratio, "x", target, details=details | {"peer": "the baseline"})


def training(bench: Bench) -> Iterator[Row]:
    for dimension, target in (2, 1.5), (25, 1.25):
        for resampler in "transport", "soft":
            def seconds(build: Spindrift) -> float:
                result = build.measure("training", dim=dimension, resampler=resampler, iterations=bench.size(60, 2))
                return float(result["seconds"])

            yield from race(bench, f"One thread's iteration, D = {dimension}, {resampler}", target, seconds)


def tracker(bench: Bench) -> Iterator[Row]:
    def seconds(build: Spindrift) -> float:
        result = build.measure("tracker", steps=bench.size(5000, 100), iterations=bench.size(50, 2))
        return float(result["median_microseconds"]) / 1e6

    yield from race(bench, "Tracker step", 1.5, seconds)


def equations(bench: Bench) -> Iterator[Row]:
    """Each beside the baseline's built-in volatility filter, which resamples only below half, for a particle-step."""
    from peers.particles_driver import RATES

    works = [
        ("Volatility as equations, N = 100,000", ROOT / "bench" / "volatility.toml", 100_000, 1.25, []),
        ("Epidemic as equations, N = 10,000", ROOT / "examples" / "epidemic.toml", 10_000, 1 / 7, ["--always-resample"]),
    ]
    for title, file, particles, target, flags in works:
        def seconds(build: Spindrift) -> float:
            size = {"particles": particles, "steps": bench.size(70, 3)}
            result = (build.measure("specified", *flags, file=file, **size) if build is bench.ours
                      else build.measure("volatility", file=bench.rates or RATES, **size))
            return float(result["nanoseconds_per_particle_step"]) / 1e9

        yield from race(bench, title, target, seconds)


def long_table(bench: Bench) -> Iterator[Row]:
    """Each build filters with the model that its own defaults learn. Sensors with heavy tails make that a flow."""
    if bench.baseline is None:
        return
    with tempfile.TemporaryDirectory() as name:
        folder, source = Path(name), ROOT / "bench" / "outliers.toml"
        bench.ours.cli("simulate", source, "--series", 12, "--steps", 200, "--pydpf", "--out", folder / "train.csv")
        bench.ours.cli("simulate", source, "--steps", bench.size(100_000, 100), "--pydpf", "--out", folder / "long.csv")
        models = {build: folder / f"{index}.safetensors" for index, build in enumerate((bench.ours, bench.baseline))}
        for build, model in models.items():
            build.cli("train", folder / "train.csv", "--out", model)

        def seconds(build: Spindrift) -> float:
            start = time.perf_counter()
            build.cli("filter", models[build], folder / "long.csv", "--out", folder / "track.csv")
            return time.perf_counter() - start

        yield from race(bench, "filter on 100,000 rows, whole process", 2, seconds)
