"""Builds and runs Spindrift's side. Child processes inherit the environment, DOTNET_EnableAVX512 included."""

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
BENCHMARKS = Path("bench", "Spindrift.Benchmarks")
CLI = Path("src", "Spindrift.Cli")

Json = dict[str, Any]


class Failure(Exception):
    """A side did not run, so there is nothing to compare."""


def run(*command: object) -> str:
    words = [str(word) for word in command]
    try:
        done = subprocess.run(words, capture_output=True, text=True, check=False)
    except OSError as error:
        raise Failure(f"{words[0]} did not start: {error.strerror}. Install it, or correct its path.") from None
    if done.returncode != 0:
        raise Failure(f"`{' '.join(words)}` failed: {(done.stderr or done.stdout).strip()}")
    return done.stdout


@dataclass(frozen=True)
class Spindrift:
    configuration: str
    seconds: float
    published_cli: Path | None
    checkout: Path = ROOT

    def build(self) -> None:
        for project in (BENCHMARKS, CLI):
            run("dotnet", "build", self.checkout / project, "--configuration", self.configuration, "--verbosity", "quiet")

    def measure(self, name: str, *flags: str, **options: object) -> Json:
        pairs = [word for key, value in {"seconds": self.seconds, **options}.items() for word in (f"--{key}", value)]
        result: Json = json.loads(run("dotnet", self._assembly(BENCHMARKS), "measure", name, *flags, *pairs))
        return result

    def cli(self, *arguments: object) -> str:
        return run(self.published_cli, *arguments) if self.published_cli else run("dotnet", self._assembly(CLI), *arguments)

    def _assembly(self, project: Path) -> Path:
        return self.checkout / project / "bin" / self.configuration / "net10.0" / f"{project.name}.dll"
