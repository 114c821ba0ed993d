"""Describes the machine and the peers, and lays out rows."""

import os
import platform
from dataclasses import asdict
from pathlib import Path

from results import Bench, Row
from ours import Json


def machine(bench: Bench) -> Json:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.split(":", 1)[1].strip() for line in lines if line.startswith("model name")]
    runtime = bench.ours.measure("stream", steps=1)
    return {
        "processor": names[0] if names else platform.processor(),
        "cores": os.cpu_count(),
        "vector_bits": runtime["vector_bits"],
        "runtime": runtime["runtime"],
        "python": platform.python_version(),
    }


def as_json(name: str, row: Row) -> Json:
    checks = [asdict(check) | {"passed": check.passed} for check in row.checks]
    return {"name": name} | asdict(row) | {"met": row.met, "checks": checks}


def as_text(row: Row) -> str:
    bounds = {"at least": row.at_least, "at most": row.at_most}
    target = "".join(f"{words} {bound:.4g}" for words, bound in bounds.items() if bound is not None)
    verdict = {True: "met", False: "MISSED", None: ""}[row.met]
    lines = [f"{row.work:<44}{row.value:>9.2f} {row.unit:<8}{target:<16}{verdict}".rstrip()]
    if "peer" in row.details:
        ours, theirs = (1000 * row.details[side] for side in ("ours_seconds", "peer_seconds"))
        lines.append(f"    {ours:.4g} ms against {theirs:.4g} ms ({row.details['peer']})")
    lines += [
        f"    {'agrees' if check.passed else 'DISAGREES'}: {check.what}, {check.distance:.3g} (limit {check.limit:.3g})"
        for check in row.checks
    ]
    return "\n".join(lines)
