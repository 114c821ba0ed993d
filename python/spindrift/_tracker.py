"""Tracking row by row."""
import ctypes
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

_FAULTS = (None, "observation_ignored", "restarted", "transport_unconverged", "lost")
_NAMED = (dict, pd.Series, Mapping)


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

    def __init__(self, handle: Handle, names: Names, quantiles: bool) -> None:
        self._handle = handle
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

    def step(self, observation: Values, action: Values = None, *, interval: float = 1, time: float | None = None) -> Estimate:
        """Moves the state under the action, and takes in the readings. NaN is a missing one, and None only predicts.

        A dict or a frame's row is read by name, and may hold the actions too. `interval` is the time since the last row, in the
        model's time steps. `time` is what equations read as t.
        """
        if action is None and self._actions and isinstance(observation, _NAMED):
            action = observation
        readings, inputs = _packed(observation, self._observations), _packed(action, self._actions)
        with self._stepping:
            if time is not None:
                call("set_time", self._handle, time)
            check(function("step")(
                self._handle.number, readings, len(readings) // 8, inputs, len(inputs) // 8, float(interval), self._address))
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


def _packed(values: Any, names: list[str]) -> bytes:
    """The library checks how many there are."""
    if values is None:
        return b""
    if not isinstance(values, (np.ndarray, list)) and isinstance(values, _NAMED):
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
