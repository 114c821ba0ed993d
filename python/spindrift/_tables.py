"""Copies data frames into the library's tables, and back."""
from ctypes import byref, c_char_p, c_int, c_size_t
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from ._library import Handle, call, encoded, text

# A float holds every whole number up to here. Times in nanoseconds lie beyond.
_EXACT = 2 ** 53

_COUNTS = ("step", "path", "steps_ahead")


def to_table(name: str, frame: pd.DataFrame) -> Handle:
    table = Handle.of("table_new", encoded(name))
    for label, column in frame.items():
        cells = _cells(column)
        if isinstance(cells, str):
            call("table_add_text", table, encoded(str(label)), cells.encode(errors="replace"))
        else:
            call("table_add_numbers", table, encoded(str(label)), cells.ctypes.data, len(cells))
    return table


def to_frame(table: Handle, source: pd.DataFrame | None) -> pd.DataFrame:
    """Where each row answers one of the source's, it takes that row's label, series and time."""
    rows, columns = c_size_t(), c_size_t()
    call("table_size", table, byref(rows), byref(columns))
    lines = np.empty(rows.value, np.int64)
    call("table_sources", table, lines.ctypes.data, rows)
    answered = lines - 1 if source is not None and lines.all() else None
    originals = {} if source is None else {str(label).strip(): column for label, column in source.items()}

    found: dict[str, Any] = {}
    for place in range(columns.value):
        label, is_text = c_char_p(), c_int()
        call("table_column", table, place, byref(label), byref(is_text))
        name = (label.value or b"").decode()
        if not is_text:
            found[name] = np.empty(rows.value)
            call("table_numbers", table, place, found[name].ctypes.data, rows)
            if name in _COUNTS and (found[name] % 1 == 0).all():
                found[name] = found[name].astype(np.int64)
        elif name in originals and answered is not None:
            found[name] = originals[name].array.take(answered)
        else:
            found[name] = _typed(pd.Series(text("table_text", table, place).split("\n")[:-1]), originals.get(name)).array

    frame = pd.DataFrame(found, index=None if source is None or answered is None else source.index[answered])
    # pandas refuses a name that is both a column's and the index's.
    frame.index = frame.index.set_names([None if name in found else name for name in frame.index.names])
    return frame


def plain(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Categories, objects and periods as the numbers, dates or text that they are."""
    if isinstance(column.dtype, pd.CategoricalDtype) or column.dtype == object:
        column = column.astype(object).infer_objects()
    return column.dt.to_timestamp() if isinstance(column.dtype, pd.PeriodDtype) else column


def _cells(column: "pd.Series[Any]") -> npt.NDArray[np.float64] | str:
    """Numbers where they lose nothing, and otherwise a line of text for each cell."""
    column = plain(column)
    kind = column.dtype.kind
    if kind == "m":
        return _cells(column.dt.total_seconds())
    if kind in "fb" or kind in "iu" and column.dropna().between(-_EXACT, _EXACT).all():
        return np.ascontiguousarray(column.to_numpy(np.float64, na_value=np.nan))
    cells = _dates(column) if kind == "M" else column.astype(object)
    return "".join(
        "\n" if is_missing else str(cell).replace("\n", " ").replace("\0", " ") + "\n"
        for cell, is_missing in zip(cells, column.isna()))


def _dates(column: "pd.Series[Any]") -> Any:
    """ISO 8601, as short as loses nothing."""
    has_zone = column.dt.tz is not None
    times = (column.dt.tz_convert(None) if has_zone else column).to_numpy()
    known = times[~np.isnat(times)]
    units: list[Any] = ["s", "ms", "us", "ns"] if has_zone else ["D", "s", "ms", "us", "ns"]
    unit = next(unit for unit in units if (known.astype(f"datetime64[{unit}]") == known).all())
    return np.datetime_as_string(times, unit, timezone="UTC" if has_zone else "naive")


def _typed(labels: "pd.Series[Any]", original: "pd.Series[Any] | None") -> "pd.Series[Any]":
    """Series and times come back as text. They take the type that they went in with, or are numbers if they can be."""
    original = None if original is None else plain(original)
    kind = "f" if original is None else original.dtype.kind
    if original is not None and kind == "M":
        zone = original.dt.tz
        return pd.to_datetime(labels) if zone is None else pd.to_datetime(labels, utc=True).dt.tz_convert(zone)
    if kind not in "iufm":
        return labels
    numbers = pd.to_numeric(labels, errors="coerce")
    return labels if numbers.isna().any() else pd.to_timedelta(numbers, unit="s") if kind == "m" else numbers
