#!/usr/bin/env python3
"""Times Spindrift beside whichever peers are installed. Exits with 1 if answers disagree, and 2 if a side fails to run."""

import argparse
import json
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import baseline
import bindings
import peers
import races
import report
import solos
from results import Bench, Row
from ours import Failure, Json, Spindrift

# Each work's peer, if it has one, and how to run it.
WORKS: dict[str, tuple[str | None, Callable[[Bench], Iterator[Row]]]] = {
    "training-transport-2": ("pydpf", lambda bench: races.training(bench, 2, "transport", 100)),
    "training-transport-25": ("pydpf", lambda bench: races.training(bench, 25, "transport", 60)),
    "training-soft-2": ("pydpf", lambda bench: races.training(bench, 2, "soft", 20)),
    "training-soft-25": ("pydpf", lambda bench: races.training(bench, 25, "soft", 12)),
    "volatility-1000": ("particles", lambda bench: races.volatility(bench, 1000)),
    "volatility-100000": ("particles", lambda bench: races.volatility(bench, 100_000)),
    "mcmc": ("particles", races.mcmc),
    "transport-100": ("ot", lambda bench: races.transport(bench, 100, 10)),
    "transport-1000": ("ot", lambda bench: races.transport(bench, 1000, 3)),
    "autoencoder": ("torch", races.autoencoder),
    "threads": (None, solos.threads),
    "tracker": (None, solos.tracker),
    "scaling": (None, solos.scaling),
    "large-transport": (None, solos.large_transport),
    "peak": (None, solos.peak),
    "nile": (None, solos.nile),
    "python-table": ("spindrift", bindings.tables),
    "python-step": ("spindrift", bindings.step),
    "baseline-training": (None, baseline.training),
    "baseline-tracker": (None, baseline.tracker),
    "baseline-volatility": ("particles", baseline.volatility),
    "baseline-epidemic": (None, baseline.epidemic),
    "baseline-table": (None, baseline.long_table),
}
GROUPS = ["training", "training-transport", "training-soft", "volatility", "transport", "python", "baseline"]


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=[*WORKS, *GROUPS], metavar="NAME", help="repeatable: %(choices)s")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--rounds", type=int, default=3, help="turns that each side takes (3)")
    parser.add_argument("--quick", action="store_true", help="tiny runs that check the answers; their times mean nothing")
    parser.add_argument("--no-build", action="store_true", help="use what is already built")
    parser.add_argument("--configuration", default="Release", help="the build to use (Release)")
    parser.add_argument("--cli", type=Path, help="a published spindrift executable, in place of the built one")
    parser.add_argument("--baseline", type=Path, help="a checkout of an earlier commit, for the baseline rows")
    parser.add_argument("--rates", type=Path, help="the GBP/USD table (the copy that `particles` ships)")
    parser.add_argument("--model", type=Path, help="a model file for the tracker (one trained on the spot)")
    arguments = parser.parse_args()
    if arguments.rounds < 1:
        parser.error("--rounds is a count. Give 1 or more.")
    if arguments.baseline is None and any(word.startswith("baseline") for word in arguments.only or []):
        parser.error("The baseline rows need --baseline, a checkout of an earlier commit.")
    return arguments


def is_chosen(name: str, only: list[str] | None) -> bool:
    return not only or any(name == word or name.startswith(f"{word}-") for word in only)


def compare(arguments: argparse.Namespace) -> bool:
    """Prints the results, and returns whether all the answers agree."""
    ours = Spindrift(arguments.configuration, 0 if arguments.quick else 1, arguments.cli)
    earlier = arguments.baseline and Spindrift(ours.configuration, ours.seconds, None, arguments.baseline)
    bench = Bench(ours, 1 if arguments.quick else arguments.rounds, arguments.quick, arguments.rates, arguments.model, earlier)
    for build in () if arguments.no_build else filter(None, (ours, earlier)):
        build.build()
    chosen = {name: work for name, work in WORKS.items() if is_chosen(name, arguments.only)}
    versions, absent = peers.find({peer for peer, _ in chosen.values() if peer})
    skipped = [name for name, (peer, _) in chosen.items() if peer in absent]
    machine = report.machine(bench)
    result: Json = {"machine": machine, "peers": versions, "absent": absent, "skipped": skipped, "quick": bench.quick}
    # With --json the table serves as progress.
    table = sys.stderr if arguments.json else sys.stdout
    for key, value in result.items():
        if value:
            print(f"{key}: {json.dumps(value)}", file=table)
    rows = []
    for name, (peer, work) in chosen.items():
        for row in () if peer in absent else work(bench):
            print(report.as_text(row), file=table, flush=True)
            rows.append(report.as_json(name, row))
    if arguments.json:
        print(json.dumps(result | {"rows": rows}, indent=2))
    return all(check["passed"] for row in rows for check in row["checks"])


if __name__ == "__main__":
    # These pin OpenBLAS to a slow kernel. They are read when numpy loads, which only the drivers make it do.
    for variable in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
        os.environ.pop(variable, None)
    try:
        sys.exit(0 if compare(read_arguments()) else 1)
    except Failure as failure:
        print(failure, file=sys.stderr)
        sys.exit(2)
