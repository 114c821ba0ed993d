"""Draws estimates with their bands."""
from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib import pyplot
from matplotlib.figure import Figure

from ._tables import plain


def plot_bands(result: pd.DataFrame, names: Sequence[str] | None, truth: pd.DataFrame | None) -> Figure:
    known = [str(label).removesuffix("_q05") for label in result.columns if str(label).endswith("_q05")]
    names = known if names is None else names
    if not names or not set(names) <= set(known):
        raise ValueError(f"There are no bands for {[name for name in names if name not in known]}. Choose from {known}.")
    if truth is not None and not truth.index.equals(result.index):
        truth = truth.reindex(result.index)

    series, time = _keys(result)
    figure, axes = pyplot.subplots(len(names), sharex=True, squeeze=False, figsize=(9, 1 + 1.8 * len(names)), layout="tight")
    sequences: Any = {None: slice(None)} if series is None else result.groupby(series, sort=False, observed=True).indices
    for name, (axis,) in zip(names, axes):
        for label, rows in sequences.items():
            part = result.iloc[rows]
            times = range(len(part)) if time is None else _drawable(part[time])
            line, = axis.plot(times, part[f"{name}_mean"].to_numpy(), linewidth=1,
                              label="mean and 90% band" if len(sequences) == 1 else f"{series} {label}")
            axis.fill_between(times, part[f"{name}_q05"], part[f"{name}_q95"], color=line.get_color(), alpha=0.25, linewidth=0)
            if truth is not None and name in truth:
                axis.plot(times, truth[name].iloc[rows].to_numpy(float), "k.", markersize=1.5, zorder=1.5, label="truth")
        axis.set_ylabel(name)
    axes[-1, 0].set_xlabel(time or "step")
    if len(sequences) <= 6:
        entries = {label: line for line, label in zip(*axes[0, 0].get_legend_handles_labels())}
        axes[0, 0].legend(entries.values(), entries.keys(), loc="lower left", bbox_to_anchor=(0, 1), ncol=3, frameon=False)
    drawn: Figure = figure
    return drawn


def _keys(result: pd.DataFrame) -> tuple[str | None, str | None]:
    """The series and the time stand before the estimates. One alone is the series if its values come again."""
    first = next(place for place, label in enumerate(result.columns) if str(label).endswith("_mean"))
    keys = [str(label) for label in result.columns[:first]]
    if len(keys) == 1:
        return (keys[0], None) if 2 * result[keys[0]].nunique() <= len(result) else (None, keys[0])
    return (keys[0], keys[1]) if keys else (None, None)


def _drawable(times: "pd.Series[Any]") -> Any:
    times = plain(times)
    if times.dtype.kind == "m":
        times = times.dt.total_seconds()
    # Times that came as text are drawn by their place: matplotlib would label every one.
    return times.to_numpy() if times.dtype.kind in "iufM" else range(len(times))
