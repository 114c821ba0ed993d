"""Makes one data frame of whatever a user holds their data in."""
import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias, Union

import numpy as np
import numpy.typing as npt
import pandas as pd

Path: TypeAlias = str | os.PathLike[str]
Data: TypeAlias = Union[pd.DataFrame, "pd.Series[Any]", npt.NDArray[Any], Mapping[str, Any], Path]
Option: TypeAlias = Union[bool, int, float, Data, Iterable[Any], None]
Names: TypeAlias = Mapping[str, list[str]]

# The keywords that may hold values in place of names, and the columns that need no option.
PARTS = {"obs": "observation_{}", "state": "state_{}", "action": "control_{}", "time": "time", "series": "series_id"}


def is_path(data: object) -> bool:
    return isinstance(data, (str, os.PathLike))


def is_table(data: object) -> bool:
    """Whether it names its own columns."""
    return is_path(data) or isinstance(data, (pd.DataFrame, pd.Series, Mapping))


def as_frame(data: Any, keyword: str, part: str | None, names: Names) -> pd.DataFrame:
    """Values without names are the model's `part`. With no part, they are numbered from 0, as pandas does."""
    if isinstance(data, (list, tuple)) and any(map(is_table, data[:1])):
        raise ValueError(f"`{keyword}` is a list of tables or rows. Give one data frame, with a `series` column if need be.")
    if isinstance(data, (list, tuple, range, pd.Index)) or isinstance(data, pd.Series) and part not in (None, "obs"):
        data = np.asarray(data)
    if isinstance(data, np.ndarray) and data.dtype.names is None:
        return _from_array(data, keyword, part, names)
    if isinstance(data, pd.Series):
        data = data.to_frame(_labels(1, keyword, part, names)[0] if data.name is None else data.name)
    if not isinstance(data, (pd.DataFrame, Mapping, np.ndarray)):
        raise ValueError(f"`{keyword}` cannot be {data!r:.40} here. Give a data frame, an array or a dict of columns.")
    frame = pd.DataFrame(data).copy(deep=False)
    for level, label in enumerate(frame.index.names):
        if label is None and has_times(frame):
            label = PARTS["time"]
        if label is not None and label not in frame.columns:
            frame[label] = frame.index.get_level_values(level)
    return frame


def has_times(frame: pd.DataFrame) -> bool:
    return isinstance(frame.index, (pd.DatetimeIndex, pd.TimedeltaIndex, pd.PeriodIndex))


def take_arrays(options: dict[str, Any], recordings: int) -> list[dict[str, Any]]:
    """For each recording, the arrays that stand in place of columns' names. They leave the options."""
    taken: list[dict[str, Any]] = [{} for _ in range(recordings)]
    for part in PARTS:
        arrays = options[part] if isinstance(options.get(part), (list, tuple)) else [options.get(part)]
        if any(_holds_values(part, array) for array in arrays):
            if len(arrays) != recordings:
                raise ValueError(f"`{part}` holds {len(arrays)} arrays. Give {recordings}, one for each recording.")
            for own, array in zip(taken, arrays):
                own[part] = array
            del options[part]
    return taken


def gathered(data: Any, arrays: dict[str, Any], options: dict[str, Any], names: Names) -> pd.DataFrame:
    """One recording's data and arrays, side by side."""
    frame = as_frame(data, "data", "obs" if options.get("obs") is None and "obs" not in arrays else None, names)
    for part, array in arrays.items():
        is_named = isinstance(array, pd.DataFrame) and set(array.columns) == set(names.get(part, []))
        values = np.asanyarray(array[names[part]] if is_named else array)
        if isinstance(data, np.ndarray) and data.ndim == 3 and values.shape[:2] == data.shape[:2]:
            values = values.reshape(len(frame), -1)
        columns = _from_array(values, part, part, names)
        if len(columns) != len(frame):
            raise ValueError(f"`{part}` has {len(columns)} rows. Give {len(frame)}, as the data has, or the names of columns.")
        for label, column in columns.items():
            if label in frame.columns:
                raise ValueError(f"`{part}` is an array, but the data has a column {label!r} too. Leave one out.")
            frame[label] = column.array
    _check_numbers(frame, options)
    return frame


def listed(option: Any) -> list[Any]:
    return list(option) if isinstance(option, Iterable) and not isinstance(option, str) else [option]


def _holds_values(part: str, option: object) -> bool:
    if isinstance(option, pd.Index):
        return part in ("time", "series")
    return isinstance(option, (pd.DataFrame, pd.Series)) or isinstance(option, np.ndarray) and (
        part == "series" or option.dtype.kind not in "OUS")


def _from_array(array: npt.NDArray[Any], keyword: str, part: str | None, names: Names) -> pd.DataFrame:
    if not 1 <= array.ndim <= 3 or array.size == 0:
        raise ValueError(f"`{keyword}` has the shape {array.shape}. Give [steps], [steps, columns] or [series, steps, columns].")
    width = array.shape[-1] if array.ndim > 1 else 1
    frame = pd.DataFrame(array.reshape(-1, width), columns=_labels(width, keyword, part, names))
    if array.ndim == 3:
        frame[_labels(1, keyword, "series", names)[0]] = np.repeat(range(array.shape[0]), array.shape[1])
    return frame


def _labels(width: int, keyword: str, part: str | None, names: Names) -> list[Any]:
    if part is None:
        return list(range(width))
    labels = names.get(part) or list(dict.fromkeys(PARTS[part].format(place + 1) for place in range(width)))
    if len(labels) != width:
        raise ValueError(f"`{keyword}` has {width} columns. Give {len(labels)}, for {', '.join(labels)}.")
    return labels


def _check_numbers(frame: pd.DataFrame, options: dict[str, Any]) -> None:
    """The tool would take a number for a place counted from 1, where Python counts from 0."""
    for part in PARTS:
        for label in listed(options.get(part)):
            if isinstance(label, (int, np.integer)) and label not in frame.columns:
                raise ValueError(f"`{part}` names the column {label}. Give one of {list(frame.columns)[:20]}.")
