"""The tool's page of charts and warnings."""
import html
import pathlib
from dataclasses import dataclass, field

from ._frames import Path
from ._job import Job
from ._library import Handle, text


@dataclass(frozen=True)
class Report:
    """A page that needs no network. A notebook shows it."""

    html: str = field(repr=False)

    def save(self, path: Path) -> None:
        pathlib.Path(path).write_text(self.html, encoding="utf-8")

    def _repr_html_(self) -> str:
        # The frame keeps the page's styles from the notebook's.
        return f'<iframe sandbox srcdoc="{html.escape(self.html)}" style="width: 100%; height: 720px; border: 0"></iframe>'


def report_of(handle: Handle) -> Report:
    return Report(Job().run(lambda call: text("report", handle, call)))
