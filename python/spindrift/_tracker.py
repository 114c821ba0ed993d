"""Tracking row by row."""
import ctypes
import datetime
import threading
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import numpy.typing as npt
import pandas as pd

from ._frames import Names
from ._library import Handle, StepEstimate, call, check, function
from ._messages import warn

Values: TypeAlias = "npt.ArrayLike | Mapping[str, Any] | None"
Time: TypeAlias = float | datetime.date | datetime.timedelta | np.datetime64 | np.timedelta64 | None

_FAULTS = (None, "observation_ignored", "restarted", "transport_unconverged", "lost")
# Asking whether something is a Mapping is slow, so the plain kinds are asked first.
_PLAIN, _NAMED = (np.ndarray, list), (dict, pd.Series, Mapping)


class Estimate(NamedTuple):
    """The state after a step, in the order of the model's `states`. The quantiles are None unless the tracker has them."""

    mean: npt.NDArray[np.float64]
    sd: npt.NDArray[np.float64]
    q05: npt.NDArray[np.float64] | None
    q95: npt.NDArray[np.float64] | None
    ess: float
    log_likelihood: float
    fault: str | None


class Tracker:
    """Takes in one row at a time, and gives the numbers that `filter` does. `Model.tracker` makes one."""

    def __init__(self, handle: Handle, names: Names, time_step: float, quantiles: bool) -> None:
        self._handle, self._time_step = handle, time_step
        self._time_column = names["time"][0] if "time" in names else None
        self._last_time: float | None = None
        self._states, self._observations, self._actions = names["state"], names["obs"], names["action"]
        self._values = np.empty((4 if quantiles else 2, len(self._states)))
        self._estimate = StepEstimate(len(self._states), *(row.ctypes.data for row in self._values))
        self._address = ctypes.addressof(self._estimate)
        self._warned = 0
        self._stepping = threading.Lock()

    @property
    def summary(self) -> dict[str, Any]:
        """The counts of steps, ignored observations, restarts and lost steps, and the warnings."""
        return self._handle.summary()

    def step(self, observation: Values, action: Values = None, *, interval: float | None = None, time: Time = None) -> Estimate:
        """Moves the state under the action, and takes in the readings. NaN is a missing one, and None only predicts.

        A dict or a frame's row is read by name, and may hold the actions and the time too. `interval` is the time since the
        last row, in the model's time steps. By default it follows from the rows' times, or else is 1.
        """
        if not isinstance(observation, _PLAIN) and isinstance(observation, _NAMED):
            action = observation if action is None else action
            time = observation.get(self._time_column) if time is None and self._time_column else time
        readings, inputs = _packed(observation, self._observations), _packed(action, self._actions)
        now = None if time is None else _seconds(time)
        with self._stepping:
            if now is not None:
                call("set_time", self._handle, now)
                if interval is None and self._last_time is not None and self._time_step:
                    # Rounding in the times must not make an even step uneven.
                    interval = round((now - self._last_time) / self._time_step, 4)
            check(function("step")(self._handle.number, readings, len(readings) // 8, inputs, len(inputs) // 8,
                                   1.0 if interval is None else float(interval), self._address))
            self._last_time = now
            values, found = self._values.copy(), self._estimate
            low, high = (values[2], values[3]) if len(values) > 2 else (None, None)
            estimate = Estimate(values[0], values[1], low, high, found.ess, found.log_likelihood, _FAULTS[found.fault])
            warned, self._warned = self._warned, found.warnings
        if self._warned > warned:
            warn(self._handle.warnings()[warned:])
        return estimate

    def reset(self, state: Values = None) -> None:
        """Begins a new sequence, from a known state or else from the model's initial distribution."""
        values = _packed(state, self._states)
        call("reset", self._handle, values, len(values) // 8)
        self._last_time = None


def _seconds(time: Any) -> float:
    """Dates count in seconds since 1970, as they do in a table."""
    if isinstance(time, (datetime.date, np.datetime64)):
        return float(pd.Timestamp(time).timestamp())
    if isinstance(time, (datetime.timedelta, np.timedelta64)):
        return float(pd.Timedelta(time).total_seconds())
    try:
        return float(time)
    except (TypeError, ValueError):
        raise ValueError(f"The time cannot be {time!r}. Give a number, or a date from pandas.to_datetime.") from None


def _packed(values: Any, names: list[str]) -> bytes:
    """The library checks how many there are."""
    if values is None:
        return b""
    if not isinstance(values, _PLAIN) and isinstance(values, _NAMED):
        if absent := [name for name in names if name not in values]:
            raise ValueError(f"The row has no {absent[0]!r}. Give each of {names}, with NaN for a missing reading.")
        values = [values[name] for name in names]
    try:
        packed = np.asarray(values, np.float64).tobytes()
    except TypeError as error:
        raise ValueError(f"{values!r} is not a row of numbers. Give one for each of {names}.") from error
    if names and not packed:
        raise ValueError(f"The row is empty. Give a value for each of {names}, or None.")
    return packed
