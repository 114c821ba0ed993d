"""The C library, as spindrift.h declares it."""
import ctypes
import json
import os
import weakref
from ctypes import POINTER, byref, c_char_p, c_double, c_int, c_size_t, c_uint64, c_void_p
from pathlib import Path
from typing import Any

from ._messages import reworded

OK, FAILED, BAD_INPUT, BAD_CALL, STOPPED = range(5)

Progress = ctypes.CFUNCTYPE(c_int, c_char_p, c_void_p)


class Call(ctypes.Structure):
    _fields_ = [
        ("arguments", POINTER(c_char_p)), ("tables", POINTER(c_uint64)), ("table_count", c_size_t),
        ("specification", c_char_p), ("progress", Progress), ("context", c_void_p),
    ]


class StepEstimate(ctypes.Structure):
    _fields_ = [
        ("states", c_size_t), ("mean", c_void_p), ("sd", c_void_p), ("q05", c_void_p), ("q95", c_void_p),
        ("ess", c_double), ("log_likelihood", c_double), ("fault", c_int), ("warnings", c_int),
    ]


# The arguments of each function that returns a status.
_HANDLE, _ADDRESS = c_uint64, c_void_p
_SIGNATURES: dict[str, list[Any]] = {
    "close": [_HANDLE],
    "load": [c_char_p, _ADDRESS],
    "load_bytes": [c_char_p, c_size_t, _ADDRESS],
    "save": [_HANDLE, c_char_p],
    "bytes": [_HANDLE, _ADDRESS, _ADDRESS],
    "table_new": [c_char_p, _ADDRESS],
    "table_add_numbers": [_HANDLE, c_char_p, _ADDRESS, c_size_t],
    "table_add_text": [_HANDLE, c_char_p, c_char_p],
    "table_size": [_HANDLE, _ADDRESS, _ADDRESS],
    "table_column": [_HANDLE, c_size_t, _ADDRESS, _ADDRESS],
    "table_numbers": [_HANDLE, c_size_t, _ADDRESS, c_size_t],
    "table_text": [_HANDLE, c_size_t, _ADDRESS],
    "table_sources": [_HANDLE, _ADDRESS, c_size_t],
    "table_part": [_HANDLE, c_char_p, _ADDRESS],
    "train": [_ADDRESS, _ADDRESS],
    **{job: [_HANDLE, _ADDRESS, _ADDRESS] for job in ("filter", "smooth", "forecast", "simulate", "report")},
    "warnings": [_HANDLE, _ADDRESS],
    "summary": [_HANDLE, _ADDRESS],
    "tracker_new": [_HANDLE, _ADDRESS, _ADDRESS],
    "step": [_HANDLE, c_char_p, c_size_t, c_char_p, c_size_t, c_double, _ADDRESS],
    "set_time": [_HANDLE, c_double],
    "reset": [_HANDLE, c_char_p, c_size_t],
}

_functions: dict[str, Any] = {}
_is_forked = False


def function(name: str) -> Any:
    """Loads the library when it is first needed, so that a process may fork until then."""
    if _is_forked:
        raise RuntimeError(
            "Spindrift's threads do not survive a fork. Start workers with multiprocessing.get_context('spawn').")
    if not _functions:
        _functions.update(_load())
    return _functions[name]


def check(status: int) -> None:
    if status != OK:
        message = reworded(function("error")().decode())
        raise ValueError(message) if status in (BAD_INPUT, BAD_CALL) else RuntimeError(message)


def call(name: str, *arguments: object) -> None:
    check(function(name)(*arguments))


def text(name: str, *arguments: object) -> str:
    """Calls a function whose last argument receives text."""
    found = c_char_p()
    call(name, *arguments, byref(found))
    return (found.value or b"").decode()


def encoded(words: str) -> bytes:
    if "\0" in words:
        raise ValueError(f"{words[:40]!r} holds a null character. Take it out.")
    return words.encode()


def word_list(words: list[str]) -> "ctypes.Array[c_char_p]":
    return (c_char_p * (len(words) + 1))(*map(encoded, words))


class Handle:
    """Something that the library holds for as long as Python does."""

    def __init__(self, number: int) -> None:
        self.number = number
        weakref.finalize(self, _close, number)

    @classmethod
    def of(cls, name: str, *arguments: object) -> "Handle":
        """Calls a function whose last argument receives a handle."""
        made = c_uint64()
        call(name, *arguments, byref(made))
        return cls(made.value)

    @property
    def _as_parameter_(self) -> int:
        return self.number

    def __reduce__(self) -> str:
        raise TypeError("A tracker cannot be copied or pickled. Make another from its model.")

    def warnings(self) -> list[str]:
        return [reworded(line) for line in text("warnings", self).split("\n")[:-1]]

    def summary(self) -> dict[str, Any]:
        found: dict[str, Any] = json.loads(text("summary", self))
        return found


def _load() -> dict[str, Any]:
    library = ctypes.CDLL(str(Path(__file__).with_name("lib") / "libspindrift.so"))
    functions = {name: library[f"spindrift_{name}"] for name in [*_SIGNATURES, "error"]}
    for name, arguments in _SIGNATURES.items():
        functions[name].argtypes = arguments
    functions["error"].restype = c_char_p
    return functions


def _close(number: int) -> None:
    if not _is_forked:
        call("close", number)


def _after_fork() -> None:
    global _is_forked
    _is_forked = bool(_functions)


os.register_at_fork(after_in_child=_after_fork)
