"""Makes one data frame of whatever a user holds their data in."""
import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt
import pandas as pd

Path: TypeAlias = "str | os.PathLike[str]"
Data: TypeAlias = "pd.DataFrame | pd.Series[Any] | npt.NDArray[Any] | Mapping[str, Any] | Path"
Option: TypeAlias = "bool | int | float | Data | Iterable[Any] | None"

# The keywords that may hold values in place of names, and the columns that then need no option.
_PREFIXES = {"obs": "observation_", "state": "state_", "action": "control_"}
_KEYS = {"time": "time", "series": "series_id"}


def is_path(data: object) -> bool:
    return isinstance(data, (str, os.PathLike))


def as_frame(data: Any, name: str, readings: str | None = None) -> pd.DataFrame:
    """An index that has a name, or holds times, is a column too. A plain array's columns have the prefix of `readings`."""
    if isinstance(data, (list, tuple)):
        data = np.asarray(data)
    if isinstance(data, np.ndarray) and data.dtype.names is None:
        return _from_array(data, name, _PREFIXES[readings] if readings else None)
    if isinstance(data, pd.Series):
        data = data.to_frame(_PREFIXES[readings] + "1" if readings and data.name is None else data.name or 0)
    if not isinstance(data, (pd.DataFrame, Mapping, np.ndarray)):
        raise ValueError(f"`{name}` cannot be a {type(data).__name__}. Give a data frame, an array, a dict of columns or a path.")
    frame = pd.DataFrame(data).copy(deep=False)
    for level, label in enumerate(frame.index.names):
        if label is None and has_times(frame):
            label = _KEYS["time"]
        if label is not None and label not in frame.columns:
            frame[label] = frame.index.get_level_values(level)
    return frame


def has_times(frame: pd.DataFrame) -> bool:
    return isinstance(frame.index, (pd.DatetimeIndex, pd.TimedeltaIndex, pd.PeriodIndex))


def gathered(data: Any, options: dict[str, Any]) -> pd.DataFrame:
    """The data, with the arrays that stand in place of columns' names. Those leave the options."""
    arrays = {key: options.pop(key) for key in [*_PREFIXES, *_KEYS] if _holds_values(key, options.get(key))}
    if data is None:
        if "obs" not in arrays:
            raise ValueError("There is no data. Give a data frame, or the readings as an array.")
        data = np.asarray(arrays.pop("obs"))
    frame = as_frame(data, "data", readings="obs" if options.get("obs") is None and "obs" not in arrays else None)
    for key, array in arrays.items():
        values = np.asarray(array) if key in _PREFIXES else array
        if isinstance(data, np.ndarray) and data.ndim == 3 and np.shape(values)[:2] == data.shape[:2]:
            values = np.reshape(values, (len(frame), -1) if key in _PREFIXES else -1)
        if len(values) != len(frame):
            raise ValueError(f"`{key}` has {len(values)} rows. Give {len(frame)}, as the data has, or the names of columns.")
        if key in _KEYS:
            frame[_KEYS[key]] = pd.Series(values).array
        else:
            for label, column in _from_array(values, key, _PREFIXES[key]).items():
                frame[label] = column.array
    return frame


def _holds_values(key: str, option: object) -> bool:
    if isinstance(option, (pd.DataFrame, pd.Series)):
        return True
    return isinstance(option, (np.ndarray, pd.Index)) and (key == "series" or option.dtype.kind in "fmM" or (
        isinstance(option, np.ndarray) and option.dtype.kind in "iub"))


def _from_array(array: npt.NDArray[Any], name: str, prefix: str | None) -> pd.DataFrame:
    if not 1 <= array.ndim <= 3 or array.size == 0:
        raise ValueError(f"`{name}` has the shape {array.shape}. Give [steps], [steps, columns] or [series, steps, columns].")
    frame = pd.DataFrame(array.reshape(-1, array.shape[-1] if array.ndim > 1 else 1))
    if prefix is not None:
        frame = frame.rename(columns=lambda place: f"{prefix}{place + 1}")
    if array.ndim == 3:
        frame[_KEYS["series"]] = np.repeat(range(array.shape[0]), array.shape[1])
    return frame
