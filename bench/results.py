"""What every comparison is given, and what it returns."""

import statistics
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from ours import Json, Spindrift

T = TypeVar("T")


@dataclass(frozen=True)
class Bench:
    ours: Spindrift
    rounds: int
    quick: bool
    rates: Path | None
    model: Path | None
    baseline: Spindrift | None

    def size(self, real: T, quick: T) -> T:
        return quick if self.quick else real

    def race(self, ours: Callable[[], float], peer: Callable[[], float]) -> tuple[float, Json]:
        """Times the sides in turn, so that drift in the machine's speed meets both. Returns the median ratio."""
        pairs = [(ours(), peer()) for _ in range(self.rounds)]
        ratios = [theirs / own for own, theirs in pairs]
        own, theirs = (statistics.median(side) for side in zip(*pairs))
        return statistics.median(ratios), {"ours_seconds": own, "peer_seconds": theirs, "ratios": ratios}


@dataclass(frozen=True)
class Check:
    """A distance between two answers, and the most that it may be."""

    what: str
    distance: float
    limit: float

    @property
    def passed(self) -> bool:
        return self.distance <= self.limit


@dataclass(frozen=True)
class Row:
    """A figure and its target: a floor for speed-ups, a ceiling for costs, or none."""

    work: str
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None
    details: Json = field(default_factory=dict)
    checks: tuple[Check, ...] = ()

    @property
    def met(self) -> bool | None:
        if self.at_least is not None:
            return self.value >= self.at_least
        return None if self.at_most is None else self.value <= self.at_most
