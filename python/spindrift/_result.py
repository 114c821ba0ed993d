"""What filtering, smoothing and forecasting give."""
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from ._library import Handle, encoded
from ._messages import warn
from ._report import Report, report_of
from ._tables import to_frame

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result(pd.DataFrame):
    """A data frame with the tool's columns. A slice or a copy can be plotted, but has no summary, warnings or report."""

    _handle: Handle | None = None

    @property
    def _constructor(self) -> "type[Result]":
        return Result

    @property
    def summary(self) -> dict[str, Any]:
        """What the tool prints for --json: the log-likelihood, the errors where there are true states, and so on."""
        return self._whole().summary()

    @property
    def warnings(self) -> list[str]:
        return self._whole().warnings()

    def cloud(self) -> pd.DataFrame:
        """The particles and their weights, at the steps of `cloud_at`."""
        return self._part("cloud")

    def paths(self) -> pd.DataFrame:
        """Whole paths, after smoothing with `paths`."""
        return self._part("paths")

    def report(self) -> Report:
        """Filters or smooths again, to draw the report."""
        return report_of(self._whole())

    def plot_bands(self, names: str | Sequence[str] | None = None, *, truth: pd.DataFrame | None = None) -> "Figure":
        """Draws each state's mean and 90% band with matplotlib. `truth` is the frame that was filtered, if it has the states."""
        from ._plot import plot_bands
        return plot_bands(self, [names] if isinstance(names, str) else names, truth)

    def _part(self, name: str) -> pd.DataFrame:
        return to_frame(Handle.of("table_part", self._whole(), encoded(name)), None)

    def _whole(self) -> Handle:
        if self._handle is None:
            raise AttributeError("Only the result itself has this, not a slice or a copy of it.")
        return self._handle


def result_of(handle: Handle, source: pd.DataFrame | None) -> Result:
    result = Result(to_frame(handle, source))
    result._handle = handle
    warn(result.warnings)
    return result
