"""Puts a Python call into the tool's words, and runs it so that Ctrl-C stops it."""
import os
import queue
import threading
from collections.abc import Callable, Iterable
from ctypes import byref, c_uint64
from typing import Any, TypeVar

import pandas as pd

from ._frames import as_frame, gathered, is_path
from ._library import STOPPED, Call, Handle, Progress, check, encoded, function, word_list
from ._tables import to_table

T = TypeVar("T")

# The keywords that take a table, and what a plain array is there.
_TABLES = {"actions": "action", "times": None, "validation": "obs"}


class Job:
    """The arguments of one job, and the tables that they name."""

    def __init__(self) -> None:
        self.words: list[str] = []
        self.specification: str | None = None
        self.made: Handle | None = None
        self._tables: list[Handle] = []

    def add_data(self, data: Any, options: dict[str, Any], name: str = "data") -> pd.DataFrame | None:
        """Gives the frame that the job reads, or None for a file."""
        frame = None if is_path(data) else gathered(data, options)
        self.words.append(self._name(data if frame is None else frame, name))
        return frame

    def add_options(self, options: dict[str, Any]) -> None:
        for key, value in options.items():
            if key in _TABLES and value is not None:
                value = [
                    self._name(each if is_path(each) else as_frame(each, key, _TABLES[key]), label)
                    for label, each in tables_in(value, key)]
            if value is not None and value is not False:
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
    if isinstance(data, (list, tuple)) and data and all(is_path(each) or hasattr(each, "keys") or getattr(each, "ndim", 0) > 0
                                                        for each in data):
        return [(f"{name}[{place}]", each) for place, each in enumerate(data)]
    return [(name, data)]


def _words(key: str, value: Any) -> list[str]:
    option = "--" + key.replace("_", "-")
    if value is True:
        return [option]
    values = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    return [option, ",".join(map(str, values))] if values else []
