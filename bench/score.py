#!/usr/bin/env python3
"""Trains Spindrift with default options on real recordings, and scores it beside the best rival.

    score.py tracking [SET...]    true states; the test file is filtered cold, with those columns removed
    score.py systems [SET...]     no true states; a free run from the inputs alone, and the one-step likelihood

Sets, rivals and targets are in sets.json, in the folder that SPINDRIFT_DATA names, or else in ../shared/data beside the
checkout. Exits with 1 if a target is missed, and with 2 if the sets are not found.
"""
import argparse
import csv
import json
import math
import os
import resource
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

DATA = Path(os.environ.get("SPINDRIFT_DATA") or Path(__file__).resolve().parents[2] / "shared" / "data")
Rows = list[dict[str, str]]
Json = dict[str, Any]


class Refused(Exception):
    """The tool exited with an error."""


def read(path: Path) -> Rows:
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def write(path: Path, rows: Rows, columns: list[str]) -> Path:
    with open(path, "w", newline="") as file:
        writer = csv.DictWriter(file, columns, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(rows)
    return path


def by_series(rows: Rows, column: str) -> list[Rows]:
    groups: dict[str | None, Rows] = {}
    for row in rows:
        groups.setdefault(row.get(column), []).append(row)
    return list(groups.values())


def rms(values: list[float]) -> float:
    return math.hypot(*values) / math.sqrt(len(values))


def rotation(p: list[float], q: list[float]) -> float:
    """The angle between two orientations."""
    return 2 * math.acos(min(1, abs(sum(a * b for a, b in zip(p, q))) / math.hypot(*p) / math.hypot(*q)))


class Evaluation:
    """One set, trained once."""

    def __init__(self, entry: Json, folder: Path, tool: list[str], seed: int, options: list[str], scratch: Path):
        self.entry, self.folder, self.tool, self.seed, self.scratch = entry, folder, tool, seed, scratch
        self.model = scratch / "model.safetensors"
        usual = entry["options"].replace("--latent auto", "") if "--model" in options else entry["options"]
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        self.trained = self.ask("train", *sorted(folder.glob(entry.get("train", "train*.csv"))),
                                *usual.split(), *options, "--out", self.model)
        self.cpu_seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before

    def ask(self, *words: object) -> Json:
        done = subprocess.run([*self.tool, *map(str, words), "--seed", str(self.seed), "--json"], capture_output=True, text=True)
        if done.returncode:
            raise Refused(done.stderr.strip()[-200:])
        answer: Json = json.loads(done.stdout)
        return answer

    def filter(self, rows: Rows, hidden: list[str]) -> Rows:
        table = write(self.scratch / "in.csv", rows, [name for name in rows[0] if name not in hidden])
        self.ask("filter", self.model, table, "--out", self.scratch / "out.csv")
        return read(self.scratch / "out.csv")

    def tracking(self, test: str) -> dict[str, float]:
        """RMSE over the scored states together (for a quaternion, the rotation in degrees), and the bands' coverage."""
        words, scored = self.entry["options"].split(), self.entry["scored"].split(",")
        rows = read(self.folder / test)
        estimates = self.filter(rows, hidden=words[words.index("--state") + 1].split(","))
        pairs = list(zip(estimates, rows, strict=True))[self.entry.get("skip", 0):]
        if "--quaternion" in words:
            turns = [rotation([float(estimate[name + "_mean"]) for name in scored], [float(row[name]) for name in scored])
                     for estimate, row in pairs if row[scored[0]] and row["moving"] == "1"]
            return {"rmse": math.degrees(rms(turns))}
        known = {name: [(estimate, float(row[name])) for estimate, row in pairs if row[name]] for name in scored}
        errors = [rms([float(estimate[name + "_mean"]) - truth for estimate, truth in known[name]]) for name in scored]
        inside = [float(estimate[name + "_q05"]) <= truth <= float(estimate[name + "_q95"])
                  for name in scored for estimate, truth in known[name]]
        result = {"rmse": math.hypot(*errors), "coverage": sum(inside) / len(inside)}
        if claimed := (self.trained.get("held_out") or {}).get("rmse_by_state"):
            result["claimed"] = math.hypot(*(claimed[name] for name in scored))
        return result

    def systems(self, test: str) -> dict[str, float]:
        """The warm-up is the test's first rows where the benchmark says so, and otherwise the training file."""
        warm_up, errors, inside, logs = self.entry.get("warm_up"), [], [], []
        for rows in by_series(read(self.folder / test), "series_id"):
            past, future = (rows[:warm_up], rows[warm_up:]) if warm_up else (read(self.folder / "train.csv"), rows)
            seen = [(step, float(row["y"])) for step, row in enumerate(future) if row["y"] != "NA"]
            steps = self.filter(past + future, hidden=[])[len(past):]
            logs += [float(steps[step]["log_likelihood"]) for step, _ in seen]
            actions = ["--actions", write(self.scratch / "u.csv", future, ["u"])] if "u" in rows[0] else []
            band = self.ask("forecast", self.model, write(self.scratch / "past.csv", past, list(past[0])),
                            "--steps", len(future), *actions)["forecasts"][0]["observations"]["y"]
            errors += [band["mean"][step] - value for step, value in seen]
            inside += [band["q05"][step] <= value <= band["q95"][step] for step, value in seen]
        return {"rmse": rms(errors), "coverage": sum(inside) / len(inside), "likelihood": sum(logs) / len(logs)}


def misses(result: dict[str, float], goal: Json) -> list[str]:
    low, high = goal.get("coverage", (0.8, 0.97))
    holds = {
        "rmse": result["rmse"] <= goal.get("rmse", math.inf),
        "likelihood": result.get("likelihood", 0) >= goal.get("likelihood", -math.inf),
        "coverage": low <= result.get("coverage", low) <= high,
        "claimed": result["rmse"] <= 2 * result.get("claimed", math.inf),
    }
    return [name for name, held in holds.items() if not held]


def score(kind: str, sets: Json, data: Path, tool: list[str], seed: int = 0, options: list[str] | None = None) -> int:
    """Prints a line for each test file and a summary. Returns the number that miss a target."""
    missed, count = [], 0
    for name, entry in sets.items():
        count += len(entry["tests"])
        with tempfile.TemporaryDirectory() as scratch:
            try:
                folder = data / entry.get("folder", f"{kind}/{name}")
                evaluation = Evaluation(entry, folder, tool, seed, options or [], Path(scratch))
                results = {test: getattr(evaluation, kind)(test) for test in entry["tests"]}
            except Refused as refusal:
                print(f"{name}: {refusal}", flush=True)
                missed += [name] * len(entry["tests"])
                continue
        for test, goal in entry["tests"].items():
            short = misses(results[test], goal)
            missed += [name] * bool(short)
            figures = ", ".join(f"{key} {value:.4g}" for key, value in results[test].items())
            print(f"{name} {test}: {figures}; trained in {evaluation.cpu_seconds:.0f} CPU s; rival {goal['rival']}; "
                  + (f"MISSES {', '.join(short)}" if short else "holds"), flush=True)
    print(f"{count - len(missed)} of {count} hold" + (f"; not {', '.join(dict.fromkeys(missed))}" if missed else ""))
    return len(missed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("kind", choices=["tracking", "systems"])
    parser.add_argument("sets", nargs="*")
    parser.add_argument("--tool", default="spindrift", help="the command that starts Spindrift")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--options", default="", help="more options for train: --options='--model plaza.toml'")
    given = parser.parse_args()
    index = DATA / "sets.json"
    if not index.is_file():
        parser.exit(2, f"error: there is no {index}. Set SPINDRIFT_DATA to the folder that holds the recordings.\n")
    sets = json.loads(index.read_text())[given.kind]
    if unknown := [name for name in given.sets if name not in sets]:
        parser.exit(2, f"error: {index} has no {given.kind} set {unknown[0]}. Use {', '.join(sets)}.\n")
    chosen = {name: sets[name] for name in given.sets or sets}
    sys.exit(score(given.kind, chosen, DATA, shlex.split(given.tool), given.seed, shlex.split(given.options)) > 0)


if __name__ == "__main__":
    main()
