"""Measurements that need no peer. Each run is a process of its own, so peak memory is that run's alone."""

import statistics
import time
from collections.abc import Iterator

from results import Bench, Check, Row
from ours import ROOT, Json

FIXTURES = ROOT / "tests" / "Fixtures"


def threads(bench: Bench) -> Iterator[Row]:
    works: list[tuple[str, str, Json]] = [
        ("a training batch", "threads-batch", {"iterations": bench.size(60, 2)}),
        ("a million particles", "threads-cloud", {"steps": bench.size(50, 3)}),
    ]
    for title, name, options in works:
        result = bench.ours.measure(name, **options)
        one, two = result["answers"]
        check = Check("answer", abs(one - two), 0)
        yield Row(f"Two threads, {title}", result["speedup"], "x", 1.7, details=result, checks=(check,))


def tracker(bench: Bench) -> Iterator[Row]:
    model = {"file": bench.model} if bench.model else {}
    result = bench.ours.measure("tracker", steps=bench.size(5000, 100), iterations=bench.size(50, 2), **model)
    median = result["median_microseconds"]
    yield Row("Tracker step, median", median, "us", at_most=200, details=result, checks=(Check("faults", result["faults"], 0),))
    yield Row("Tracker step, p99 over median", result["p99_microseconds"] / median, "x", at_most=2)
    yield Row("Tracker steps, allocated", result["allocated_bytes"], "B", at_most=0)


def growth(work: str, usual: Json, larger: Json) -> Iterator[Row]:
    for figure, key in (("time", "seconds"), ("heap", "heap_megabytes"), ("peak memory", "peak_megabytes")):
        yield Row(f"{work}: {figure}", larger[key] / usual[key], "x", details={key: [usual[key], larger[key]]})


def scaling(bench: Bench) -> Iterator[Row]:
    """Soft resampling, since transport's time is quadratic in the particles."""
    options: Json = {"resampler": "soft", "iterations": bench.size(15, 1), "seconds": bench.ours.seconds / 2}
    sizes = {"steps": 51, "sequences": 10, "particles": 100}
    usual = bench.ours.measure("training", **options, **sizes)
    for name, size in sizes.items():
        yield from growth(f"Training, 10x {name}", usual, bench.ours.measure("training", **options, **sizes | {name: 10 * size}))
    steps = bench.size(50_000, 1000)
    yield from growth("Streaming, 10x steps", *(bench.ours.measure("stream", steps=count) for count in (steps, 10 * steps)))


def large_transport(bench: Bench) -> Iterator[Row]:
    particles = bench.size(10_000, 2000)
    result = bench.ours.measure("transport", particles=particles, sequences=1, seconds=0)
    check = Check("clouds short of the marginal error", 0 if result["converged"] else 1, 0)
    yield Row(f"Transport, N = {particles:,}: time", result["seconds"], "s", checks=(check,))
    yield Row(f"Transport, N = {particles:,}: peak memory", result["peak_megabytes"], "MB", at_most=1000)


def peak(bench: Bench) -> Iterator[Row]:
    result = bench.ours.measure("peak")
    yield Row("Multiply-add peak, one core", result["peak_gigaflops"], "GFLOP/s")
    for name, kernel in result["kernels"].items():
        yield Row(f"Share of peak, {name}", 100 * kernel["share"], "%", details=kernel)


def nile(bench: Bench) -> Iterator[Row]:
    def once() -> float:
        start = time.perf_counter()
        bench.ours.cli("filter", FIXTURES / "nile.toml", FIXTURES / "nile.csv")
        return time.perf_counter() - start

    yield Row("filter on the Nile, whole process", statistics.median(once() for _ in range(bench.size(7, 1))), "s", at_most=0.5)
