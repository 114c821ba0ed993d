"""Times the Python package beside the C# library, in turns, on one thread."""

import json
import statistics
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

from ours import ROOT
from results import Bench, Check, Row

MODEL = ROOT / "tests" / "Fixtures" / "nile.toml"


def tables(bench: Bench) -> Iterator[Row]:
    import spindrift

    with tempfile.TemporaryDirectory() as name, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        folder, source = Path(name), ROOT / "bench" / "outliers.toml"
        drawn = spindrift.load(source).simulate(200, series=12, pydpf=True)
        spindrift.train(drawn, progress=False).save(folder / "flow.safetensors")
        yield table(bench, "a learned flow", folder / "flow.safetensors", folder)
        yield table(bench, "one linear state", MODEL, folder)


def table(bench: Bench, title: str, path: Path, folder: Path) -> Row:
    """The library's time is its filtering alone. Python's includes reading the frame and making the result."""
    import spindrift

    model = spindrift.load(path)
    frame = model.simulate(bench.size(100_000, 100))
    frame.to_csv(folder / "long.csv", index=False)
    answers = {}

    def python() -> float:
        start = time.perf_counter()
        answers["python"] = model.filter(frame, particles=1000, threads=1).summary
        return time.perf_counter() - start

    def library() -> float:
        words = "--particles", 1000, "--threads", 1, "--out", folder / "track.csv", "--json"
        answers["library"] = json.loads(bench.ours.cli("filter", path, folder / "long.csv", *words))
        return float(answers["library"]["seconds"])

    ratio, details = bench.race(python, library)
    check = Check("log-likelihood", abs(answers["python"]["log_likelihood"] - answers["library"]["log_likelihood"]), 0)
    return Row(f"filter from Python, {title}", ratio, "x", 0.91, details=details | {"peer": "C#"}, checks=(check,))


def step(bench: Bench) -> Iterator[Row]:
    import spindrift

    model = spindrift.load(MODEL)
    tracker, rows = model.tracker(particles=1000), model.simulate(100)[["volume"]].to_numpy()

    def python() -> float:
        times = []
        for _ in range(bench.size(200, 1)):
            tracker.reset()
            for row in rows:
                start = time.perf_counter()
                tracker.step(row)
                times.append(time.perf_counter() - start)
        return statistics.median(times)

    _, details = bench.race(python, lambda: float(bench.ours.measure("tracker", file=MODEL)["median_microseconds"]) / 1e6)
    added = 1e6 * (details["ours_seconds"] - details["peer_seconds"])
    yield Row("Added to a tracker step by Python", added, "us", at_most=15, details=details | {"peer": "C#"})
