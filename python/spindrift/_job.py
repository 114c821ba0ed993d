"""Puts a Python call into the tool's words, and runs it so that Ctrl-C stops it."""
import os
import queue
import threading
from collections.abc import Callable
from ctypes import byref, c_uint64
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ._frames import PARTS, Names, as_frame, gathered, has_times, is_path, is_table, listed, take_arrays
from ._library import STOPPED, Call, Handle, Progress, check, encoded, function, word_list
from ._tables import to_table

T = TypeVar("T")

# The keywords that take a table, and what a plain array is there.
_TABLES = {"actions": "action", "times": "time", "validation": "obs"}


class Job:
    """The arguments of one job, and the tables that they name."""

    def __init__(self, names: Names | None = None) -> None:
        """`names` are the model's for each part of the data, where there is a model."""
        self.words: list[str] = []
        self.specification: str | None = None
        self.made: Handle | None = None
        self._names = names or {}
        self._tables: list[Handle] = []

    def add_data(
        self, recordings: list[tuple[str, Any]], options: dict[str, Any], finds_time: bool = True,
    ) -> pd.DataFrame | None:
        """Gives the last frame, or None for a file. An index of times is the time, unless a column is."""
        frame = None
        for (name, data), arrays in zip(recordings, take_arrays(options, len(recordings))):
            frame = None if is_path(data) and not arrays else gathered(data, arrays, options, self._names)
            if finds_time and frame is not None and has_times(frame) and options.get("time") is None:
                if not set(self._names.get("time") or [PARTS["time"]]) <= set(frame.columns):
                    options["time"] = frame.index.name or PARTS["time"]
            self.words.append(self._name(data if frame is None else frame, name))
        return frame

    def add_options(self, options: dict[str, Any]) -> None:
        given = {key: value for key, value in options.items() if value is not None}
        names = {**self._names, **{part: list(map(str, listed(given[part]))) for part in ("action", "time") if part in given}}
        for key, value in given.items():
            if key in _TABLES:
                value = [
                    self._name(each if is_path(each) else as_frame(each, key, _TABLES[key], names), label)
                    for label, each in (tables_in(value, key) if key == "validation" else [(key, value)])]
            self.words += _words(key, value)

    def make(self, name: str, *before: Handle, progress: Callable[[str], None] | None = None) -> Handle:
        """Calls a function that gives a handle. What a stopped job had made is left in `made`."""
        def work(call: object) -> None:
            number = c_uint64()
            status = function(name)(*before, call, byref(number))
            self.made = Handle(number.value) if number.value else None
            if status != STOPPED:
                check(status)

        self.run(work, progress)
        assert self.made is not None
        return self.made

    def run(self, work: Callable[[object], T], progress: Callable[[str], None] | None = None) -> T:
        """Python hears Ctrl-C only between its own instructions, so another thread makes the call while this one waits."""
        news: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        stop = threading.Event()
        results: list[T] = []
        failures: list[Exception] = []

        def listen(line: bytes, _: object) -> int:
            news.put(line.decode())
            return stop.is_set()

        def call() -> None:
            try:
                tables = (c_uint64 * len(self._tables))(*(table.number for table in self._tables))
                specification = None if self.specification is None else encoded(self.specification)
                results.append(work(byref(Call(word_list(self.words), tables, len(tables), specification, Progress(listen)))))
            except Exception as failure:
                failures.append(failure)
            finally:
                news.put(None)

        worker = threading.Thread(target=call, name="spindrift")
        worker.start()
        try:
            for line in iter(news.get, None):
                if line and progress is not None:
                    progress(line)
        finally:
            stop.set()
            worker.join()
        if failures:
            raise failures[0].with_traceback(None)
        return results[0]

    def _name(self, table: Any, name: str) -> str:
        if is_path(table):
            path = os.fsdecode(table)
            return f"./{path}" if path.startswith("-") else path
        self._tables.append(to_table(f"<{name}>", table))
        return f"<{name}>"


def tables_in(data: Any, name: str) -> list[tuple[str, Any]]:
    """Several recordings come in a list. A list of numbers, or of rows of them, is one."""
    if isinstance(data, (list, tuple)) and data and all(is_table(each) or isinstance(each, np.ndarray) for each in data):
        return [(f"{name}[{place}]", each) for place, each in enumerate(data)]
    return [(name, data)]


def _words(key: str, value: Any) -> list[str]:
    option = "--" + key.replace("_", "-")
    if isinstance(value, (bool, np.bool_)):
        return [option] if value else []
    values = listed(value)
    return [option, ",".join(map(str, values))] if values else []
