"""Times this build beside an earlier one, in turns. A ratio above 1 means that this one is faster."""

import json
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from ours import ROOT, Spindrift
from results import Bench, Row


def race(bench: Bench, title: str, target: float | None, seconds: Callable[[Spindrift], float]) -> Iterator[Row]:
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


def volatility(bench: Bench) -> Iterator[Row]:
    """A particle-step of the equations, beside the baseline's built-in filter."""
    from peers.particles_driver import RATES

    def seconds(build: Spindrift) -> float:
        size = {"particles": 100_000, "steps": bench.size(70, 3)}
        result = (build.measure("specified", file=ROOT / "bench" / "volatility.toml", **size) if build is bench.ours
                  else build.measure("volatility", file=bench.rates or RATES, **size))
        return float(result["nanoseconds_per_particle_step"]) / 1e9

    yield from race(bench, "Volatility as equations, N = 100,000", 1.25, seconds)


def epidemic(bench: Bench) -> Iterator[Row]:
    """A particle-step, beside one of the baseline's built-in volatility filter. Both resample at every step."""
    particles, steps = 10_000, bench.size(20_000, 100)
    with tempfile.TemporaryDirectory() as name:
        tables = {rows: Path(name) / f"{rows}.csv" for rows in (steps, 3 * steps)}
        for rows, table in tables.items():
            bench.ours.cli("simulate", ROOT / "bench" / "volatility.toml", "--steps", rows, "--out", table)

        def seconds(build: Spindrift) -> float:
            if build is bench.ours:
                result = build.measure("specified", "--always-resample", file=ROOT / "examples" / "epidemic.toml",
                                       particles=particles, steps=bench.size(70, 3))
                return float(result["nanoseconds_per_particle_step"]) / 1e9
            # Only its tool can resample always. The difference of two lengths leaves out the compiler's time.
            options = ["--particles", particles, "--resample-below", 1, "--threads", 1, "--json"]
            short, long = (json.loads(build.cli("filter", ROOT / "bench" / "volatility-built-in.toml", table, *options))
                           for table in tables.values())
            return float(long["seconds"] - short["seconds"]) / (2 * steps * particles)

        yield from race(bench, "Epidemic as equations, N = 10,000", 1 / 7, seconds)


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

        def seconds(build: Spindrift, model: Path) -> float:
            start = time.perf_counter()
            build.cli("filter", model, folder / "long.csv", "--out", folder / "track.csv")
            return time.perf_counter() - start

        earlier = models[bench.baseline]
        yield from race(bench, "filter on 100,000 rows, whole process", 2, lambda build: seconds(build, models[build]))
        yield from race(bench, "The same, both with the baseline's model", None, lambda build: seconds(build, earlier))
