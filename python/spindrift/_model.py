"""A model, and the jobs that it runs."""
import ctypes
import os
from ctypes import byref, c_size_t, c_void_p
from functools import cached_property
from typing import Any

import pandas as pd

from ._frames import Data, Names, Option, Path
from ._job import Job
from ._library import Handle, call, encoded, word_list
from ._report import Report, report_of
from ._result import Result, result_of
from ._tables import to_frame
from ._tracker import Tracker


class Model:
    """A state-space model, from `train`, `load` or `parse`. It never changes, so threads may share it. It can be pickled.

    Its jobs take a data frame, a path, or an array of readings. Their keywords follow the tool's options.
    """

    def __init__(self, handle: Handle) -> None:
        self._handle = handle

    @property
    def summary(self) -> dict[str, Any]:
        """What `spindrift inspect --json` prints. Straight from `train`, "training" holds what that prints."""
        return self._handle.summary()

    @property
    def warnings(self) -> list[str]:
        """Those of its training. A file does not keep them."""
        return self._handle.warnings()

    @property
    def states(self) -> list[str]:
        return list(self._names["state"])

    def save(self, path: Path) -> None:
        call("save", self._handle, encoded(os.fsdecode(path)))

    def filter(self, data: Data, **options: Option) -> Result:
        """Tracks the state. Each estimate uses the rows up to its own."""
        return self._infer("filter", data, options)

    def smooth(self, data: Data, **options: Option) -> Result:
        """Tracks the state, given later rows too."""
        return self._infer("smooth", data, options)

    def forecast(self, data: Data, steps: int | None = None, **options: Option) -> Result:
        """Predicts states and readings past the last row: for `steps`, or at `times`. `actions` is a table of future ones."""
        return self._infer("forecast", data, {"steps": steps, **options})

    def simulate(self, steps: int | None = None, *, series: int | None = None, **options: Option) -> pd.DataFrame:
        """Draws sequences of states and readings."""
        job = Job(self._names)
        job.add_options({"steps": steps, "series": series, **options})
        drawn = to_frame(job.make("simulate", self._handle), None)
        return drawn.astype({drawn.columns[0]: int})

    def tracker(self, *, quantiles: bool = False, **options: Option) -> Tracker:
        """Tracks row by row. With `quantiles`, each step also finds the 90% band, which takes time."""
        job = Job()
        job.add_options(options)
        handle = Handle.of("tracker_new", self._handle, word_list(job.words))
        return Tracker(handle, self._names, self.summary["columns"].get("time_step", 0), quantiles)

    def report(self) -> Report:
        """The report of its training, or else of its structure."""
        return report_of(self._handle)

    def __repr__(self) -> str:
        return "Model(" + ", ".join(f"{part}={names}" for part, names in self._names.items() if names) + ")"

    def __reduce__(self) -> tuple[Any, ...]:
        start, size = c_void_p(), c_size_t()
        call("bytes", self._handle, byref(start), byref(size))
        return _from_bytes, (ctypes.string_at(start, size.value),)

    @cached_property
    def _names(self) -> Names:
        columns = self.summary["columns"]
        keys = {key: [columns[key]] for key in ("time", "series") if key in columns}
        return {"state": columns["states"], "obs": columns["observations"], "action": columns["actions"], **keys}

    def _infer(self, name: str, data: Data, options: dict[str, Any]) -> Result:
        job = Job(self._names)
        frame = job.add_data([("data", data)], options)
        job.add_options(options)
        return result_of(job.make(name, self._handle), frame)


def load(path: Path) -> Model:
    """Reads a saved model, or a TOML specification whose values are all given."""
    return Model(Handle.of("load", encoded(os.fsdecode(path))))


def parse(specification: str) -> Model:
    """Makes a model from TOML text whose values are all given."""
    return _from_bytes(encoded(specification))


def _from_bytes(contents: bytes) -> Model:
    return Model(Handle.of("load_bytes", contents, len(contents)))
